import { useEffect, useState } from "preact/hooks";
import { upload } from "../../api/client";
import { useAction, useQuery } from "../../api/hooks";
import type { Check, Verdict } from "../../api/types";
import { changePlan, cutForm, cutRequest, depthName, isMilling, plan } from "../../state/cut";
import { dropped } from "../../state/dropped";
import { command, live } from "../../state/live";
import { MICROPHONE_RIG, rigForm, rigText } from "../../state/rig";
import { configuration, hasTest } from "../../state/session";
import { stored } from "../../state/stored";
import { units } from "../../state/units";
import { Button } from "../../ui/Button";
import { DocumentView, FirstPlot } from "../../ui/DocumentView";
import { Downloads } from "../../ui/Downloads";
import { Form, NumberField, Select } from "../../ui/fields";
import { FileButton } from "../../ui/FileButton";
import { Meters } from "../../ui/Meters";
import { NO_HINTS, ReadingFields } from "../../ui/ReadingFields";
import { Findings } from "../../ui/Findings";
import { Card, Disclosure, Failure, ViewHead } from "../../ui/surfaces";
import { MicrophoneMeter, useMicrophone } from "./BrowserMicrophone";
import { Coefficients } from "./Coefficients";
import { logTrial, Trials } from "./Trials";
import { Verdicts } from "./Verdicts";
import "./listen.css";

const source = stored<"rig" | "microphone" | "browser">("listen-with", "rig");

/** Names the verdict that was logged last, so that no reload lets it be logged twice. */
const logged = stored("logged", "");

function LogButton({ result, name }: { result: Verdict; name: string }) {
  const action = useAction();
  const { trial } = result;
  const done = logged.value === name;
  return (
    trial && (
      <>
        <Button
          kind="primary"
          icon={done ? "check" : "plus"}
          focused
          disabled={done}
          busy={action.busy}
          onClick={() => action.run(() => logTrial(trial).then(() => (logged.value = name)))}
        >
          {done ? "Logged" : "Log this cut"}
        </Button>
        <Failure error={action.error} />
      </>
    )
  );
}

function PlanFields() {
  const { rpm, length } = units.value;
  const rig = rigForm.value.driver === "simulated" ? "A simulated cut" : "The device's pickup";
  return (
    <div class="fields" style={{ "--least": "170px" }}>
      <NumberField
        label="Spindle speed"
        unit={rpm}
        value={plan.value.rpm}
        onChange={(speed) => changePlan({ rpm: speed })}
      />
      <NumberField
        label={depthName.value}
        unit={length}
        value={plan.value.depthMm}
        onChange={(depthMm) => changePlan({ depthMm })}
      />
      <Select
        label="Listen to"
        value={source.value}
        options={{
          rig,
          microphone: "The workstation's microphone",
          browser: "This browser's microphone",
        }}
        onChange={(next) => (source.value = next)}
      />
    </div>
  );
}

/** Judges a dropped recording; `cut` names the request that the verdict belongs to. */
function useRecording(request: object) {
  const [file] = dropped.value;
  const [hints, setHints] = useState(NO_HINTS);
  const [judged, setJudged] = useState<{ cut: string; name: string; result: Verdict } | null>(null);
  const action = useAction();
  const cut = JSON.stringify(request);
  const judge = () => {
    if (file && plan.value.rpm !== null && plan.value.depthMm !== null) {
      action.run(async () => {
        const result = await upload<Verdict>("validate", [file], { ...request, ...hints });
        setJudged({ cut, name: file.name, result });
        setHints(NO_HINTS);
        dropped.value = [];
      });
    }
  };
  useEffect(judge, [file, cut]);
  const waiting = file && (
    <Card title={file.name} aside={<Button onClick={() => (dropped.value = [])}>Cancel</Button>}>
      <Failure error={action.error} />
      {action.error ? (
        <Form onSubmit={judge}>
          <div class="fields" style={{ "--least": "190px" }}>
            <ReadingFields hints={hints} onChange={setHints} />
          </div>
          <div class="row">
            <Button kind="primary">Try again</Button>
          </div>
        </Form>
      ) : (
        <p class="quiet">{action.busy ? "Judging it…" : "Give this cut's speed and depth."}</p>
      )}
    </Card>
  );
  return { waiting, judged: judged?.cut === cut ? judged : null, forget: () => setJudged(null) };
}

export function ListenView() {
  const { rpm, depthMm } = plan.value;
  const request = { ...cutRequest.value, rpm, depth_mm: depthMm };
  const planned = rpm !== null && depthMm !== null;
  const check = useQuery<Check>("check", planned && hasTest.value ? request : null);
  const recording = useRecording(request);
  const action = useAction();
  const microphone = useMicrophone();

  const mine = live.value.activity === "listen" && live.value.configuration === configuration.value;
  const state = mine ? live.value : undefined;
  const listening = state?.running === true;
  const near = (a = NaN, b: number | null) => b !== null && Math.abs(a / b - 1) < 1e-6;
  const current = listening || (near(state?.rpm, rpm) && near(state?.depth_mm, depthMm));
  const whole = state?.phase === "done";
  const heard = current && (listening || whole) ? state.result : null;
  const result = microphone.recording ? null : (recording.judged?.result ?? heard ?? null);
  const start = () => {
    recording.forget();
    if (source.value === "browser") {
      action.run(microphone.start);
      return;
    }
    const rig = source.value === "rig" ? rigText.value : MICROPHONE_RIG;
    action.run(() => command("listen", { ...request, rig }));
  };
  const stop = microphone.recording?.stop ?? (() => action.run(() => command("stop")));
  const open = listening || microphone.recording !== null;
  const { material, teeth } = cutForm.value;
  const cut = isMilling.value ? `${teeth} teeth in ${material}` : material;
  return (
    <>
      <ViewHead title="Listen" lead={`Check a real cut against the prediction, for ${cut}.`}>
        <FileButton text="Judge a recording" />
        {whole && heard === result && result && (
          <Downloads
            files={[{ title: "Report", format: "html", path: "live/report", body: request }]}
          />
        )}
      </ViewHead>
      <Card class="plan">
        <PlanFields />
        <Button
          kind={result && !open ? undefined : "primary"}
          icon={open ? "stop" : "listen"}
          disabled={!planned && !open}
          busy={action.busy || (listening && state.phase === "judging")}
          onClick={open ? stop : start}
        >
          {open ? "Stop and judge" : "Start listening"}
        </Button>
      </Card>
      {recording.waiting}
      <Failure error={action.error ?? microphone.error ?? state?.error ?? null} />
      <Verdicts {...{ check, planned, result }} listening={open} />
      {microphone.recording && <MicrophoneMeter recording={microphone.recording} />}
      {listening && (
        <Card>
          <Meters />
          {result && <FirstPlot report={result} />}
        </Card>
      )}
      <Findings list={listening ? state.device_findings : []} />
      {result && !listening && (
        <Card
          title={recording.judged?.name ?? "What was heard"}
          aside={
            <LogButton
              result={result}
              name={JSON.stringify([result.trial, result.rpm_measured, state?.run])}
            />
          }
        >
          <FirstPlot report={result} count={2} />
          <Findings list={result.findings} />
          <Disclosure title="The whole report">
            <DocumentView report={{ ...result, findings: [] }} />
          </Disclosure>
        </Card>
      )}
      <Trials />
      {isMilling.value && <Coefficients />}
    </>
  );
}
