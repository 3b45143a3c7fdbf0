import { isMilling } from "../../state/cut";
import { go } from "../../state/route";
import { stored } from "../../state/stored";
import { Choice } from "../../ui/Choice";
import { Card, ViewHead } from "../../ui/surfaces";
import { IN_THE_SHOP, FOR_THE_BUILDER, type Remedy } from "./remedies";
import "./remedies.css";

const chosen = stored("remedy", "");

export function openFirstRemedy() {
  chosen.value = "";
  go("remedies");
}

function suits({ only }: Remedy): boolean {
  return only === undefined || (only === "milling") === isMilling.value;
}

export function RemediesView() {
  const groups = [
    { title: "In the shop", remedies: IN_THE_SHOP.filter(suits) },
    { title: "For the machine's builder", remedies: FOR_THE_BUILDER.filter(suits) },
  ];
  const offered = groups.flatMap(({ remedies }) => remedies);
  const open = offered.find(({ title }) => title === chosen.value) ?? offered[0];
  const choose = ({ title }: Remedy) => {
    chosen.value = title;
    // On a narrow screen it is below the list.
    const panel = document.querySelector(".remedy");
    if (panel && panel.getBoundingClientRect().top > innerHeight / 2) {
      panel.scrollIntoView();
    }
  };
  return (
    <>
      <ViewHead title="Remedies" lead="What to change for a deeper cut than the one in Answer." />
      <div class="split remedies">
        <div class="stack">
          {groups.map(({ title, remedies }) => (
            <Card key={title} title={title}>
              <div class="choices">
                {remedies.map((remedy) => (
                  <Choice
                    key={remedy.title}
                    title={remedy.title}
                    text={remedy.text}
                    chosen={remedy === open}
                    onChoose={() => choose(remedy)}
                  />
                ))}
              </div>
            </Card>
          ))}
        </div>
        <div class="stack remedy">{open && <open.Panel key={open.title} />}</div>
      </div>
    </>
  );
}
