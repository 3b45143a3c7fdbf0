import type { ComponentChildren } from "preact";
import { useEffect } from "preact/hooks";
import { useAction } from "../../api/hooks";
import { command, live } from "../../state/live";
import { Button } from "../../ui/Button";
import { Findings } from "../../ui/Findings";
import { Meters } from "../../ui/Meters";
import { Card, Failure } from "../../ui/surfaces";
import { ComplianceChart } from "../tap/CurveCharts";
import { HitSign, useReleaseWhenDone } from "../tap/HammerTest";

interface LiveBlowProps {
  name: string;
  /** The blow that follows with the pickup unmoved, if there is one. */
  next?: { name: string; start: () => unknown };
  onLeave: () => unknown;
  error: string | null;
  /** The picture of where to strike. */
  children: ComponentChildren;
}

/** The live tap test of one height. */
export function LiveBlow({ name, next, onLeave, error, children }: LiveBlowProps) {
  const state = live.value;
  const action = useAction();
  const order = (what: string) => () => action.run(() => command(what));
  useReleaseWhenDone();
  // On a phone the button that starts a blow is far below the sign.
  useEffect(() => scrollTo(0, 0), [name]);
  const [pickupMm, blowMm] = state.heights_mm ?? [];
  // Between two heights the response may rightly have either sign, and sets no depth.
  const findings = [...(state.device_findings ?? []), ...(state.findings ?? [])].filter(
    ({ code }) => pickupMm === blowMm || !/^(not_driving_point|mode_)/.test(code),
  );
  return (
    <>
      <HitSign next={next ? "Leave the pickup where it is." : "This direction is finished."} />
      <div class="row">
        {state.phase === "done" ? (
          <Button kind="primary" icon="next" large focused onClick={next?.start ?? onLeave}>
            {next ? `Next: ${next.name}` : "Go on"}
          </Button>
        ) : (
          <>
            <Button icon="check" large disabled={!state.hits_used} onClick={order("finish")}>
              Use these hits
            </Button>
            <Button icon="pause" large onClick={order("stop")}>
              Pause
            </Button>
          </>
        )}
        <Button icon="undo" large disabled={!state.hits?.length} onClick={order("undo")}>
          Undo last hit
        </Button>
      </div>
      <Failure error={action.error ?? error} />
      <Card title={`Tapping ${name}`}>
        <div class="roving-step">
          {children}
          <ComplianceChart curve={state.frf ?? null} />
        </div>
      </Card>
      <Meters />
      <Findings list={findings} />
    </>
  );
}
