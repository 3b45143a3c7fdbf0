import { useState } from "preact/hooks";
import { call } from "../../api/client";
import { useAction } from "../../api/hooks";
import type { Report } from "../../api/types";
import { go } from "../../state/route";
import { configuration, shopChanged, subject } from "../../state/session";
import { Button } from "../../ui/Button";
import { DocumentView } from "../../ui/DocumentView";
import { Card, Failure, ViewHead } from "../../ui/surfaces";
import { splitName } from "../shop/names";
import { NeedsDrawing } from "./NeedsDrawing";
import { RovingTaps } from "./RovingTaps";

function StoreSpindle({ machine }: { machine: string }) {
  const action = useAction();
  const [report, setReport] = useState<Report | null>(null);
  const store = async () => {
    setReport(await call<Report>("machine/spindle", { ...subject.value, machine }));
    shopChanged();
  };
  if (report) {
    const onward = (
      <Button kind="primary" icon="next" focused onClick={() => go("tools", { machine })}>
        See the tools
      </Button>
    );
    return (
      <Card title="The spindle is stored" aside={onward}>
        <DocumentView report={report} brief />
      </Card>
    );
  }
  return (
    <Card title="Every blow is in">
      <p>
        The artifact is taken off these taps, and what is left is kept as the spindle of {machine}.
        Each of its tools that has a drawing and no tap then gets predicted cuts.
      </p>
      <Failure error={action.error} />
      <div class="row">
        <Button kind="primary" large focused busy={action.busy} onClick={() => action.run(store)}>
          Store the spindle
        </Button>
      </div>
    </Card>
  );
}

/** The open configuration is the artifact. */
export function SpindleView() {
  const [machine] = splitName(configuration.value ?? "");
  return (
    <>
      <ViewHead
        title="Measure the spindle"
        lead={`Four taps on a plain bar, and the tools of ${machine} are predicted from their drawings.`}
      />
      <NeedsDrawing artifact tapping>
        {(drawing) => (
          <RovingTaps drawing={drawing} purpose="spindle">
            {(blows) => blows.every(({ done }) => done) && <StoreSpindle machine={machine} />}
          </RovingTaps>
        )}
      </NeedsDrawing>
    </>
  );
}
