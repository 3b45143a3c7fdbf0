import { useState } from "preact/hooks";
import { call, upload } from "../../api/client";
import { useAction } from "../../api/hooks";
import type { Report } from "../../api/types";
import { believedCut, cutForm, plan } from "../../state/cut";
import { databaseChanged, subject } from "../../state/session";
import { units } from "../../state/units";
import { Button, Segments } from "../../ui/Button";
import { DocumentView } from "../../ui/DocumentView";
import { NumberField, TextField } from "../../ui/fields";
import { Card, Disclosure, Failure } from "../../ui/surfaces";

/** One cut: its feed, and what was measured in it. */
interface Reading {
  feedMm: number | null;
  powerKw: number | null;
  file?: File;
}

const NO_READING: Reading = { feedMm: null, powerKw: null };
const SENSORS = { power: "Spindle power", force: "Dynamometer" };
type Sensor = keyof typeof SENSORS;

function ReadingRow(props: { sensor: Sensor; value: Reading; onChange: (to: Reading) => void }) {
  const { sensor, value, onChange } = props;
  const { length, power } = units.value;
  return (
    <div class="fields">
      <NumberField
        label="Feed per tooth"
        unit={length}
        value={value.feedMm}
        onChange={(feedMm) => onChange({ ...value, feedMm })}
      />
      {sensor === "power" ? (
        <NumberField
          label="Power in the cut"
          unit={power}
          value={value.powerKw}
          onChange={(powerKw) => onChange({ ...value, powerKw })}
        />
      ) : (
        <label class="field">
          <span class="field-label">Recording</span>
          <input
            type="file"
            onChange={({ currentTarget }) => onChange({ ...value, file: currentTarget.files?.[0] })}
          />
        </label>
      )}
    </div>
  );
}

function CoefficientsForm() {
  const [sensor, setSensor] = useState<Sensor>("power");
  const [readings, setReadings] = useState([NO_READING, NO_READING, NO_READING]);
  const [idleKw, setIdleKw] = useState<number | null>(null);
  const [forces, setForces] = useState("");
  const [report, setReport] = useState<Report | null>(null);
  const action = useAction();
  const { rpm, depthMm } = plan.value;
  const filled = readings.filter(
    ({ feedMm, powerKw, file }) => feedMm !== null && (sensor === "power" ? powerKw : file),
  );
  const ask = (save: boolean) => {
    const request = { ...subject.value, cut: believedCut.value, rpm, depth_mm: depthMm, save };
    if (sensor === "power") {
      return call<Report>("coefficients/power", {
        ...request,
        readings: filled.map(({ feedMm, powerKw }) => `${feedMm ?? 0}mm=${powerKw ?? 0}kW`),
        idle: `${idleKw ?? 0}kW`,
      });
    }
    const files = filled.flatMap(({ file }) => (file ? [file] : []));
    const feeds = filled.map(({ feedMm }) => feedMm).join("/");
    return upload<Report>("coefficients", files, { ...request, feeds_mm: feeds, forces });
  };
  const find = (save: boolean) => () =>
    action.run(async () => {
      setReport(await ask(save));
      if (save) {
        databaseChanged();
      }
    });
  const ready =
    rpm !== null &&
    depthMm !== null &&
    filled.length > 1 &&
    (sensor === "force" || idleKw !== null);
  return (
    <>
      <p class="quiet">
        Make quiet, straight cuts in {cutForm.value.material} at the speed and depth above, and
        change only the feed.
      </p>
      <div class="row">
        <Segments label="Measured by" options={SENSORS} value={sensor} onChange={setSensor} />
      </div>
      {readings.map((reading, index) => (
        <ReadingRow
          key={index}
          sensor={sensor}
          value={reading}
          onChange={(to) => setReadings(readings.map((other, i) => (i === index ? to : other)))}
        />
      ))}
      <div class="fields">
        {sensor === "power" ? (
          <NumberField
            label="Power in the air"
            unit={units.value.power}
            value={idleKw}
            onChange={setIdleKw}
          />
        ) : (
          <TextField
            label="Channels of Fx, Fy and Fz on the tool"
            placeholder="1,2,3"
            hint="A minus sign reverses one"
            value={forces}
            onChange={setForces}
          />
        )}
      </div>
      <div class="row">
        <Button icon="plus" onClick={() => setReadings([...readings, NO_READING])}>
          Another feed
        </Button>
        <Button disabled={!ready} busy={action.busy} onClick={find(false)}>
          Find the coefficients
        </Button>
        {report && (
          <Button kind="primary" disabled={!ready || action.busy} onClick={find(true)}>
            Use them for this tool
          </Button>
        )}
      </div>
      <Failure error={action.error} />
      {report && <DocumentView report={report} folded />}
    </>
  );
}

/** Measures the cutting coefficients of this tool in the cut's material. */
export function Coefficients() {
  return (
    <Card>
      <Disclosure title="Measure the cutting coefficients">
        <CoefficientsForm />
      </Disclosure>
    </Card>
  );
}
