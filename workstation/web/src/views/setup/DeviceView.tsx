import { computed } from "@preact/signals";
import { useEffect, useRef } from "preact/hooks";
import { saveFile } from "../../api/client";
import { useAction } from "../../api/hooks";
import { dropped } from "../../state/dropped";
import { command, levels, live, release, silence } from "../../state/live";
import { changeRig, inFormTerms, isTypedRig, rigForm, rigText } from "../../state/rig";
import { beforeDevice, go } from "../../state/route";
import { significant } from "../../state/units";
import { Button } from "../../ui/Button";
import { Meters } from "../../ui/Meters";
import { Findings } from "../../ui/Findings";
import { SilenceNotice } from "../../ui/Silence";
import { Badge, Card, Failure, ViewHead } from "../../ui/surfaces";
import { DeviceForm } from "./DeviceForm";
import { Sensors } from "./Sensors";
import { SensorShelf } from "./SensorShelf";

const LARGEST_RIG_FILE = 100_000;

const samplesCome = computed(() => levels.value !== null);

/** An open port says nothing of the device, so it is connected only once its samples come. */
function Connection() {
  if (silence.value) {
    return <Badge tone="bad">Silent</Badge>;
  }
  return samplesCome.value ? <Badge tone="good">Connected</Badge> : <Badge>Waiting</Badge>;
}

function Levels() {
  const action = useAction();
  const started = useRef(Promise.resolve(live.value));
  const connect = () => {
    started.current = command("levels", { rig: rigText.value });
    action.run(() => started.current);
  };
  const state = live.value.activity === "levels" ? live.value : undefined;

  // The levels are those of the form as it stands, and the device is let go with the view.
  useEffect(() => {
    if (rigForm.value.driver === "simulated" && (!live.value.running || state)) {
      connect();
    }
    return () => {
      started.current.then(
        ({ activity, running, run }) => activity === "levels" && running && release(run),
        () => undefined,
      );
      started.current = Promise.resolve({ ...live.value, running: false });
    };
  }, [rigText.value]);

  const device = state?.running ? state.device : undefined;
  return (
    <Card title="Live levels" aside={device && <Connection />}>
      {device ? (
        <>
          <SilenceNotice />
          <Meters />
          <p class="quiet small">
            Reading {device.name} at {significant(device.rate_hz / 1e3)} kHz. Tap the tool: both
            bars should jump, and neither should clip.
          </p>
          <Findings list={[...(state?.device_findings ?? []), ...(state?.findings ?? [])]} />
        </>
      ) : (
        <>
          <p class="quiet">Connect to see that each sensor is alive before you start.</p>
          <Failure error={inFormTerms(action.error ?? state?.error)} />
          <Button icon="plug" busy={action.busy || state?.running} onClick={connect}>
            Connect
          </Button>
        </>
      )}
    </Card>
  );
}

/** The guided taps that send their user here, each with the words that lead back. */
const WAYS_BACK: Partial<Record<string, string>> = {
  spindle: "Next: measure the spindle",
  shapes: "Next: find the weak part",
};

export function DeviceView() {
  const roving = WAYS_BACK[beforeDevice.value];
  const action = useAction();
  const [file] = dropped.value;
  useEffect(() => {
    if (file) {
      dropped.value = [];
      action.run(async () => {
        if (file.size > LARGEST_RIG_FILE) {
          throw new Error(`${file.name} is too large for a rig file. Drop measurements on a tap.`);
        }
        changeRig({ driver: "file", file: { name: file.name, text: await file.text() } });
      });
    }
  }, [file]);
  const hardware = isTypedRig.value;
  return (
    <>
      <ViewHead title="Device" lead="What the hammer and the pickup are plugged into.">
        {hardware && (
          <Button
            icon="download"
            onClick={() => saveFile("rig.toml", new Blob([rigText.value ?? ""]))}
          >
            Save as a rig file
          </Button>
        )}
        <Button icon="wave" onClick={() => go("device/calibrate")}>
          Calibrate
        </Button>
        <Button
          kind="primary"
          icon="next"
          onClick={() => go(roving ? beforeDevice.value : "tap/x")}
        >
          {roving ?? "Next: tap x"}
        </Button>
      </ViewHead>
      <Failure error={action.error} />
      <div class="split device">
        <div class="stack">
          <DeviceForm />
          {hardware && <Sensors />}
        </div>
        <div class="stack">
          <Levels />
          <SensorShelf />
        </div>
      </div>
    </>
  );
}
