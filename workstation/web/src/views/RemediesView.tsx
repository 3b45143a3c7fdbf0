import { useState } from "preact/hooks";
import { useQuery } from "../api/hooks";
import type { Report } from "../api/types";
import { cutRequest, isMilling } from "../state/cut";
import { revision } from "../state/session";
import { stored } from "../state/stored";
import { units } from "../state/units";
import { Answer } from "../ui/Answer";
import { Choice } from "../ui/Choice";
import { Downloads } from "../ui/Downloads";
import { NumberField, TextField } from "../ui/fields";
import { Card, ViewHead } from "../ui/surfaces";

const STUDIES = {
  modes: ["Stiffen or damp", "Which mode to change, and how"],
  absorber: ["Absorber", "A tuned mass on the tool"],
  cutter: ["Uneven cutter", "Pitch or helix that breaks chatter"],
  orientation: ["Orientation", "The best way to feed or set the tool"],
  "flexible-tool": ["Flexible tool", "A soft, damped mounting"],
  scale: ["Scale model", "From a model to the machine"],
} as const;

type Study = keyof typeof STUDIES;

/** Under the names that the routes take. */
const INITIAL = {
  depth_mm: null as number | null,
  mass_kg: 0.02 as number | null,
  deflection_mm: 0.05 as number | null,
  ratio: 2 as number | null,
  model_material: "steel",
  machine_material: "steel",
};

const chosen = stored<Study>("study", "modes");

interface SettingsProps {
  study: Study;
  values: typeof INITIAL;
  onChange: (values: typeof INITIAL) => unknown;
}

function Settings({ study, values, onChange }: SettingsProps) {
  const { length, mass, plain } = units.value;
  const field = <K extends keyof typeof INITIAL>(key: K) => ({
    value: values[key],
    onChange: (value: (typeof INITIAL)[K]) => onChange({ ...values, [key]: value }),
  });
  const suggestions = ["steel", "grey iron", "ductile iron", "aluminium", "acrylic"];
  const fields = {
    modes: <NumberField label="Depth wanted at any speed" unit={length} {...field("depth_mm")} />,
    absorber: <NumberField label="Absorber's mass" unit={mass} {...field("mass_kg")} />,
    "flexible-tool": (
      <>
        <NumberField label="Mass on the spring" unit={mass} {...field("mass_kg")} />
        <NumberField label="Most deflection" unit={length} {...field("deflection_mm")} />
      </>
    ),
    scale: (
      <>
        <NumberField label="Machine's size over the model's" unit={plain} {...field("ratio")} />
        <TextField label="Model's material" {...{ suggestions }} {...field("model_material")} />
        <TextField label="Machine's material" {...{ suggestions }} {...field("machine_material")} />
      </>
    ),
    cutter: null,
    orientation: null,
  }[study];
  return (
    fields && (
      <Card>
        <div class="fields" style={{ "--least": "200px" }}>
          {fields}
        </div>
      </Card>
    )
  );
}

function Result({ path, body }: { path: string; body: object }) {
  const query = useQuery<Report>(path, body, { revision: revision.value, delayMs: 200 });
  return <Answer query={query} doing="Studying" />;
}

export function RemediesView() {
  const [values, setValues] = useState(INITIAL);
  const offered = (Object.keys(STUDIES) as Study[]).filter(
    (s) => s !== "cutter" || isMilling.value,
  );
  const study = offered.includes(chosen.value) ? chosen.value : "modes";
  const path = `study/${study}`;
  const body = { ...cutRequest.value, ...values };
  return (
    <>
      <ViewHead title="Remedies" lead="When no speed is good enough, for the cut set in Answer.">
        <Downloads files={[{ title: "Report", format: "html", path, body }]} />
      </ViewHead>
      <div class="split remedies">
        <div class="stack">
          <Card>
            <div class="choices">
              {offered.map((kind) => (
                <Choice
                  key={kind}
                  title={STUDIES[kind][0]}
                  text={STUDIES[kind][1]}
                  chosen={kind === study}
                  onChoose={() => (chosen.value = kind)}
                />
              ))}
            </div>
          </Card>
          <Settings study={study} values={values} onChange={setValues} />
        </div>
        <Result key={study} path={path} body={body} />
      </div>
    </>
  );
}
