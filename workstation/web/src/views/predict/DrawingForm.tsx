import { useState } from "preact/hooks";
import type { Action } from "../../api/hooks";
import type { Drawing } from "../../api/predict_types";
import { rigForm } from "../../state/rig";
import { summary } from "../../state/session";
import { toolStanding } from "../../state/simulation";
import { units } from "../../state/units";
import { Button } from "../../ui/Button";
import { Form, NumberField, Select, TextArea } from "../../ui/fields";
import { FileButton } from "../../ui/FileButton";
import { Failure } from "../../ui/surfaces";
import {
  assemblyText,
  exampleEndMill,
  KINDS,
  LATHE_KINDS,
  latheSegments,
  MATERIALS,
  newSegment,
  segmentsOf,
  simulatedArtifact,
  toolSegments,
  type Segment,
} from "./segments";
import { latheTool } from "./wording";

interface RowProps {
  number: number;
  segment: Segment;
  /** Null removes it. */
  onChange: (segment: Segment | null) => unknown;
}

function SegmentRow({ number, segment, onChange }: RowProps) {
  const field = <K extends keyof Segment>(key: K) => ({
    value: segment[key],
    onChange: (value: Segment[K]) => onChange({ ...segment, [key]: value }),
  });
  const size = { unit: units.value.length, positive: true };
  const lathe = latheTool.value !== null;
  const kinds =
    segment.kind === "square" || (lathe && segment.kind !== "flutes") ? LATHE_KINDS : KINDS;
  const square = segment.kind === "square";
  return (
    <div class="segment" role="group" aria-label={`Segment ${number}`}>
      <span class="pin">{number}</span>
      <div class="fields">
        <Select<Segment["kind"]> label="Part" options={kinds} {...field("kind")} />
        <Select label="Made of" options={MATERIALS} {...field("material")} />
        <NumberField label="Length" required {...size} {...field("lengthMm")} />
        <NumberField
          label={square ? "Side" : "Diameter"}
          required
          {...size}
          {...field("diameterMm")}
        />
        {!square && (
          <NumberField
            label={lathe ? "Rear diameter" : "Upper diameter"}
            placeholder="Same"
            {...size}
            {...field("upperMm")}
          />
        )}
        {!square && segment.kind !== "grip" && (
          <NumberField label="Bore" placeholder="None" {...size} {...field("boreMm")} />
        )}
      </div>
      <Button
        kind="plain"
        icon="cross"
        label={`Remove segment ${number}`}
        onClick={() => onChange(null)}
      />
    </div>
  );
}

/** The lengths are the outline's, in which the cutter has slid to the tool's present stick-out. */
function draftOf({ text, outline }: Drawing): Segment[] | string | null {
  const segments = text === null ? null : segmentsOf(text);
  return segments?.map((one, i) => ({ ...one, lengthMm: outline[i]?.length_mm ?? null })) ?? text;
}

interface FormProps {
  /** The one that is to be changed, if there is one. */
  drawing?: Drawing | null;
  artifact: boolean;
  action: Action;
  store: (text: string) => Promise<unknown>;
  onCancel?: () => unknown;
}

/** Rows of segments. A file that says more than they can is changed as text. */
export function DrawingForm({ drawing, artifact, action, store, onCancel }: FormProps) {
  const blank = () => {
    const [si, lathe] = [summary.value?.attributes_si, latheTool.value];
    const ofTool = lathe ? latheSegments(lathe === "turning", si) : toolSegments(si);
    return artifact ? [newSegment(), newSegment()] : ofTool;
  };
  const [draft, setDraft] = useState(() => (drawing && draftOf(drawing)) ?? blank());
  const submit = () =>
    action.run(async () => store(typeof draft === "string" ? draft : assemblyText(draft)));
  return (
    <Form onSubmit={submit}>
      {typeof draft === "string" ? (
        <TextArea label="The assembly file" rows={14} value={draft} onChange={setDraft} />
      ) : (
        draft.map((segment, index) => (
          <SegmentRow
            key={segment.key}
            number={index + 1}
            segment={segment}
            onChange={(to) =>
              setDraft(draft.flatMap((one) => (one === segment ? (to ?? []) : one)))
            }
          />
        ))
      )}
      <Failure error={action.error} />
      <div class="row">
        <Button kind="primary" busy={action.busy}>
          Use this drawing
        </Button>
        {typeof draft !== "string" && (
          <Button icon="plus" onClick={() => setDraft([...draft, newSegment()])}>
            Add a segment
          </Button>
        )}
        <FileButton
          text="Choose an assembly file"
          onFiles={([file]) => file && action.run(() => file.text().then(store))}
        />
        {artifact && rigForm.value.driver === "simulated" && (
          <Button icon="play" onClick={() => setDraft(simulatedArtifact())}>
            Fill in the simulated bar
          </Button>
        )}
        {!artifact && !latheTool.value && toolStanding.value === "practice" && (
          <Button icon="play" onClick={() => setDraft(exampleEndMill())}>
            Fill in an example
          </Button>
        )}
        {onCancel && <Button onClick={onCancel}>Cancel</Button>}
      </div>
    </Form>
  );
}
