import { useQuery } from "../../api/hooks";
import type { Report } from "../../api/types";
import { answerRevision, cutRequest } from "../../state/cut";
import { onLathe } from "../../state/lathe";
import { machine } from "../../state/named_cuts";
import { go } from "../../state/route";
import { Answer } from "../../ui/Answer";
import { Button } from "../../ui/Button";
import { Downloads } from "../../ui/Downloads";
import { Card, Disclosure } from "../../ui/surfaces";
import { ShorterByRule } from "../remedies/ShopRemedies";
import { SpindleButton } from "./Spindle";
import { words } from "./wording";

function Lacking({ reason }: { reason: string }) {
  const known = machine.value;
  const needs = onLathe.value
    ? "This needs the bar's drawing, and taps further back on it along x and along y."
    : "This needs the tool's drawing, and either the machine's spindle measured once, or this tool tapped higher up along x and along y.";
  return (
    <Card title="To chart the best stick-out">
      <p class="advice">{known?.spindle ? reason : needs}</p>
      <div class="row">
        {known?.spindle ? (
          <Button kind="primary" icon="edit" onClick={() => go("assembly")}>
            Draw the tool
          </Button>
        ) : (
          <Button kind="primary" icon="hammer" onClick={() => go("shapes")}>
            Draw the tool and tap it {onLathe.value ? "further back" : "higher up"}
          </Button>
        )}
        {known && !known.spindle && !onLathe.value && <SpindleButton machine={known} />}
      </div>
      {!known?.spindle && (
        <Disclosure title="What is lacking">
          <p class="quiet">{reason}</p>
        </Disclosure>
      )}
    </Card>
  );
}

/** The best removal rate against stick-out, or what that needs and the rule of thumb. */
export function StickOut() {
  const path = "study/overhang";
  const body = cutRequest.value;
  const query = useQuery<Report>(path, body, { revision: answerRevision.value });
  if (query.error) {
    return (
      <>
        <Lacking reason={query.error} />
        <ShorterByRule />
      </>
    );
  }
  return (
    <Answer query={query} doing="Trying other lengths">
      <Downloads files={[{ title: "Report", format: "html", path, body }]} />
    </Answer>
  );
}

export function WeakPart() {
  return (
    <Card title="Which part is weak">
      <p class="advice">
        Stiffening gains little unless it is of the part that gives way: {words.value.parts}. Three
        taps in a direction show which it is, with the pickup left at {words.value.tip}.
      </p>
      <div class="row">
        <Button kind="primary" icon="next" onClick={() => go("shapes")}>
          Find the weak part
        </Button>
      </div>
    </Card>
  );
}
