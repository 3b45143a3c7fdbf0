import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { useQuery } from "../../api/hooks";
import type { Listing } from "../../api/types";
import { revision } from "../../state/session";
import { Choice } from "../../ui/Choice";
import { TextField } from "../../ui/fields";
import { Findings } from "../../ui/Findings";
import { Badge, Failure } from "../../ui/surfaces";

interface ListProps {
  chosen: string[];
  onChoose: (name: string) => unknown;
  /** Shown while the database holds nothing. */
  children: ComponentChildren;
}

/** Words and conditions, such as `mill overhang > 60 mm`; a number keeps its unit. */
function filtersOf(search: string): string[] {
  return search
    .replace(/\s*([<>=!~]+)\s*/g, "$1")
    .replace(/([<>=][\d./]+) (mm|in|m|deg|rpm)\b/g, "$1$2")
    .split(/\s+/)
    .filter((word) => word !== "" && !/[<>=!~]$/.test(word));
}

/** The database's configurations, with a search. */
export function ConfigurationList({ chosen, onChoose, children }: ListProps) {
  const [search, setSearch] = useState("");
  const filters = filtersOf(search);
  const { data, error, busy } = useQuery<Listing>(
    "db/list",
    { filters },
    { revision: revision.value, delayMs: search ? 150 : 0 },
  );
  if (data?.configurations.length === 0 && search === "" && !busy) {
    return <>{children}</>;
  }
  return (
    <>
      <TextField
        label="Search"
        value={search}
        onChange={setSearch}
        placeholder="A word, or overhang>60mm"
      />
      <Failure error={error} />
      <Findings list={data?.findings} />
      <div class="choices">
        {data?.configurations.map(({ name, tests, attributes }) => {
          const [machine, ...tool] = name.split("/");
          const facts = ["diameter", "overhang", "holder"].map(
            (key) => attributes[key] && `${key} ${attributes[key]}`,
          );
          return (
            <Choice
              key={name}
              title={tool.join("/")}
              text={[machine, ...facts].filter(Boolean).join(" · ")}
              chosen={chosen.includes(name)}
              onChoose={() => onChoose(name)}
            >
              <Badge>{tests === 1 ? "1 test" : `${tests} tests`}</Badge>
            </Choice>
          );
        })}
      </div>
      {data?.configurations.length === 0 && <p class="quiet">Nothing matches that search.</p>}
    </>
  );
}
