import { useState } from "preact/hooks";
import { call } from "../../api/client";
import { useAction, useQuery } from "../../api/hooks";
import type { Fit, FittedCurve, Trust } from "../../api/types";
import type { Range } from "../../charts/Chart";
import { databaseChanged, revision, subject } from "../../state/session";
import { significant, units } from "../../state/units";
import { Busy } from "../../ui/Answer";
import { Button, Segments } from "../../ui/Button";
import { Downloads } from "../../ui/Downloads";
import { Form, NumberField } from "../../ui/fields";
import { Findings, Stops } from "../../ui/Findings";
import { Badge, Card, Failure, ViewHead, Working, type Tone } from "../../ui/surfaces";
import { FitCharts, PRESENTATIONS } from "./FitCharts";
import { ModeTable } from "./ModeTable";
import "./modes.css";

const TRUST: Record<Trust, [Tone, string]> = {
  good: ["good", "Good fit"],
  fair: ["caution", "Fair fit"],
  poor: ["bad", "Poor fit"],
};

/** Each edit is stored as a new fit; undoing it removes that fit again. */
function useEdits() {
  const action = useAction();
  const [stored, setStored] = useState<string[]>([]);
  const change = (work: () => Promise<string[]>) => {
    if (!action.busy) {
      action.run(() => work().then(setStored).then(databaseChanged));
    }
  };
  const refit = (edit: object) =>
    change(async () => {
      const { id } = await call<{ id: string }>("refit", { ...subject.value, ...edit });
      return [...stored, id];
    });
  const undo = () =>
    change(async () => {
      await call("db/remove", { ...subject.value, id: stored.at(-1) });
      return stored.slice(0, -1);
    });
  return { ...action, refit, undo: stored.length > 0 ? undo : undefined };
}

function AddByNumber({ onAdd }: { onAdd: (hz: number) => unknown }) {
  const [hz, setHz] = useState<number | null>(null);
  return (
    <Form onSubmit={() => hz !== null && onAdd(hz)}>
      <div class="row add-mode">
        <NumberField
          label="Add a mode at"
          unit={units.value.frequency}
          value={hz}
          onChange={setHz}
        />
        <Button icon="plus">Add</Button>
      </div>
    </Form>
  );
}

function Exports() {
  const body = subject.value;
  return (
    <Downloads
      files={[
        { title: "Report of the fit", format: "html", path: "fit", body },
        { title: "Model", format: "toml", path: "fit", body },
        { title: "Measured and fitted lines", format: "csv", path: "fit", body },
        { title: "Report of the hits", format: "html", path: "frf", body },
        { title: "Compliance", format: "uff", path: "frf", body },
      ]}
    />
  );
}

interface FitCardProps {
  fit: Fit;
  curve: FittedCurve;
  busy: boolean;
  /** The index of `curve`. */
  line: string;
  setLine: (line: string) => unknown;
  add: (hz: number) => unknown;
  remove: (index: number) => unknown;
}

function FitCard({ fit, curve, busy, line, setLine, add, remove }: FitCardProps) {
  const [presentation, setPresentation] = useState<keyof typeof PRESENTATIONS>("parts");
  const [range, setRange] = useState<Range | null>(null);
  const names = fit.lines.map(({ axes, body }) => (body === "tool" ? axes : `${axes}, workpiece`));
  const [tone, verdict] = TRUST[fit.trust];
  return (
    <Card class="fit-charts">
      <div class="row">
        <Segments<string>
          label="Direction"
          value={line}
          options={Object.fromEntries(names.entries())}
          onChange={setLine}
        />
        <Segments
          label="Presentation"
          value={presentation}
          options={PRESENTATIONS}
          onChange={setPresentation}
        />
        {presentation !== "nyquist" && (
          <Button
            kind="plain"
            icon={range ? "undo" : "widen"}
            label={range ? "Reset the zoom" : "Show the whole band"}
            onClick={() => setRange(range ? null : [0, Infinity])}
          />
        )}
        <span class="fill" />
        {busy && <Busy text="Fitting" />}
        <Badge tone={tone}>
          {verdict}: off by {significant(100 * curve.relative_error, 2)}%
        </Badge>
      </div>
      <FitCharts
        {...{ curve, presentation, range }}
        onZoom={setRange}
        modes={curve.modes.map((i) => ({ number: i + 1, hz: fit.modes[i]?.frequency_hz ?? 0 }))}
        onAdd={add}
        onRemove={({ number }) => remove(number - 1)}
      />
    </Card>
  );
}

export function ModesView() {
  const { data: fit, ...query } = useQuery<Fit>("fit", subject.value, { revision: revision.value });
  const edits = useEdits();
  const [line, setLine] = useState("0");
  const head = (
    <ViewHead
      title="Modes"
      lead="Click a peak to add a mode, or a pin to remove one. Drag to zoom."
    >
      {edits.undo && (
        <Button icon="undo" onClick={edits.undo}>
          Undo
        </Button>
      )}
      {Boolean(fit?.lines.length) && <Button onClick={() => edits.refit({})}>Fit afresh</Button>}
      <Exports />
    </ViewHead>
  );
  if (!fit) {
    return (
      <>
        {head}
        {query.error ? <Failure error={query.error} /> : <Working text={query.step ?? "Fitting"} />}
      </>
    );
  }
  const curve = fit.lines[Number(line)] ?? fit.lines[0];
  const busy = edits.busy || query.busy;
  const shown = curve?.modes ?? fit.modes.map((_, index) => index);
  const add = (hz: number) => busy || edits.refit({ add_hz: hz, axes: curve?.axes });
  const remove = (index: number) => busy || edits.refit({ remove_mode: index + 1 });
  return (
    <>
      {head}
      <Failure error={edits.error} />
      <Stops list={fit.findings} />
      {curve && <FitCard {...{ fit, curve, busy, line, setLine, add, remove }} />}
      <Findings list={fit.findings.filter(({ severity }) => severity !== "stop")} />
      <Card
        title={curve ? `Modes that show along ${curve.axes}` : "Modes"}
        aside={<span class="quiet small">± one standard deviation</span>}
      >
        <ModeTable modes={fit.modes} shown={shown} onRemove={curve && remove} />
        {curve && <AddByNumber onAdd={add} />}
      </Card>
    </>
  );
}
