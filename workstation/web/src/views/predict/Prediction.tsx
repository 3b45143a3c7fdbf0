import { useQuery } from "../../api/hooks";
import type { Prediction } from "../../api/predict_types";
import { onLathe } from "../../state/lathe";
import { machine } from "../../state/named_cuts";
import { go } from "../../state/route";
import { hasModel, hasTest, revision, subject } from "../../state/session";
import { fixed, units } from "../../state/units";
import { Button } from "../../ui/Button";
import { DocumentView } from "../../ui/DocumentView";
import { Card, Failure, Notice, ViewHead, Working } from "../../ui/surfaces";
import { NeedsDrawing } from "./NeedsDrawing";
import { Outline } from "./Outline";
import { SpindleButton } from "./Spindle";

/** Rests on a machine whose spindle is not stored. */
function usePrediction() {
  const body = machine.value?.spindle ? subject.value : null;
  return useQuery<Prediction>("tools/prediction", body, { revision: revision.value });
}

function nearnessText({ nearness }: Prediction): string {
  const { frequency } = units.value;
  return nearness
    .map(({ axes, tapped, predicted }) => {
      const off = fixed(100 * Math.abs(predicted.peak_hz / tapped.peak_hz - 1), 1);
      return `Along ${axes} the peak was predicted at ${frequency.text(predicted.peak_hz)} and tapped at ${frequency.text(tapped.peak_hz)}, ${off}% apart.`;
    })
    .join(" ");
}

function TappedNearness() {
  const { data } = usePrediction();
  return data?.nearness.length ? (
    <section aria-label="How near the prediction was">
      <Notice kind={data.joint ? "done" : "caution"}>
        <strong>These cuts rest on the tap.</strong> {nearnessText(data)}{" "}
        {data.joint && "Its joint was learnt, for the other tools in that kind of holder."}{" "}
        <a href="#/assembly">Compare the two</a>
      </Notice>
    </section>
  ) : null;
}

/** For a tapped tool that could have been predicted. Asking also learns its joint. */
export function Nearness() {
  return hasTest.value ? <TappedNearness /> : null;
}

function PredictionCard() {
  const { data, error, step } = usePrediction();
  const known = machine.value;
  if (onLathe.value && !known?.spindle) {
    return (
      <Card title="Not predicted">
        <p>On a lathe each tool is tapped. Its drawing serves to find the weak part.</p>
      </Card>
    );
  }
  if (known && !known.spindle) {
    return (
      <Card title="Not predicted">
        <p>The spindle of {known.name} has not been measured. That takes four taps, once.</p>
        <div class="row">
          <SpindleButton machine={known} />
        </div>
      </Card>
    );
  }
  if (!data) {
    return error ? <Failure error={error} /> : <Working text={step ?? "Predicting"} />;
  }
  return (
    <Card title={data.document.title}>
      <DocumentView report={data} folded brief={!hasTest.value} />
    </Card>
  );
}

/** The open tool's drawing, and what is predicted from it. */
export function AssemblyView() {
  return (
    <>
      <ViewHead title="Drawing and prediction" lead="A prediction has met only simulations so far.">
        <Button icon="hammer" onClick={() => go("tap/x")}>
          {hasTest.value ? "Tap again" : "Tap this tool"}
        </Button>
        {hasModel.value && (
          <Button kind="primary" icon="next" onClick={() => go("lobes")}>
            See the answer
          </Button>
        )}
      </ViewHead>
      <NeedsDrawing>
        {(drawing) => (
          <div class="split">
            <Card>
              <Outline drawing={drawing} />
              <Button onClick={() => go("shapes")}>Which part is weak</Button>
            </Card>
            <PredictionCard />
          </div>
        )}
      </NeedsDrawing>
    </>
  );
}
