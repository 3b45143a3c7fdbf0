import { saveFile } from "../../api/client";
import { useQuery, useThrottled } from "../../api/hooks";
import type { Lobes, Preview } from "../../api/types";
import { cutRequest, isMilling, plan } from "../../state/cut";
import { go } from "../../state/route";
import { revision } from "../../state/session";
import { Busy } from "../../ui/Answer";
import { Button } from "../../ui/Button";
import { DocumentView } from "../../ui/DocumentView";
import { Downloads } from "../../ui/Downloads";
import { Icon } from "../../ui/Icon";
import { Badge, Card, Disclosure, Failure, Notice, ViewHead, Warnings } from "../../ui/surfaces";
import { BestCuts, Headline, tryCut } from "./BestCuts";
import { CutControls } from "./CutControls";
import { LobesChart } from "./LobesChart";
import "./lobes.css";

const PREVIEW_INTERVAL_MS = 90;
const SETTLING_MS = 200;

/** A quick chart while the controls move, and the exact one once they rest. */
function useLobes() {
  const body = cutRequest.value;
  const moving = useThrottled(body, PREVIEW_INTERVAL_MS);
  const quick = useQuery<Preview>("lobes/preview", moving, { revision: revision.value });
  const exact = useQuery<Lobes>("lobes", body, { revision: revision.value, delayMs: SETTLING_MS });
  return { ...exact, chart: exact.busy ? (quick.data ?? exact.data) : exact.data };
}

function Exports() {
  const body = cutRequest.value;
  return (
    <Downloads
      files={[
        { title: "Report", format: "html", path: "lobes", body },
        { title: "Chart", format: "svg", path: "lobes", body },
        { title: "Table of limits", format: "csv", path: "lobes", body },
        { title: "Model", format: "toml", path: "fit", body },
      ]}
    >
      <Button onClick={() => saveFile("cut.toml", new Blob([body.cut]))}>
        Cut file <span class="eyebrow">toml</span>
      </Button>
    </Downloads>
  );
}

/** The warnings lie below the chart, and must not be missed for that. */
function WarningCount({ count }: { count: number }) {
  const show = () =>
    document.querySelector("main > .notice.caution")?.scrollIntoView({ block: "center" });
  return count === 0 ? null : (
    <button type="button" class="badge caution" onClick={show}>
      <Icon name="warning" size={14} />
      {count === 1 ? "1 warning" : `${count} warnings`}
    </button>
  );
}

export function LobesView() {
  const { data: lobes, chart, busy, error, step } = useLobes();
  const best = busy ? [] : (lobes?.best ?? []);
  const listen = () => (plan.value.rpm === null && best[0] ? tryCut(best[0]) : go("listen"));
  const finished = lobes?.method === "average" && isMilling.value ? "Average method" : "Exact";
  return (
    <>
      <ViewHead title="Answer" lead="Cuts below the line are stable; cuts above it chatter.">
        <Exports />
        <Button kind="primary" icon="listen" onClick={listen}>
          Listen to a cut
        </Button>
      </ViewHead>
      {lobes?.trust === "poor" && (
        <Notice kind="error">
          <strong>Do not rely on this chart.</strong> The modes fit the measurement poorly; see{" "}
          <a href="#/modes">Modes</a> for the likely causes.
        </Notice>
      )}
      <div class="lobes">
        <Card class="lobes-main">
          <div class="lobes-top">
            <Headline lobes={lobes} stale={busy} />
            <div class="lobes-state" role="status" aria-label="State of the chart">
              {busy && <Busy text={chart ? "Preview" : (step ?? "Working")} />}
              {!busy && lobes && <Badge>{finished}</Badge>}
              {lobes && <WarningCount count={lobes.warnings.length} />}
            </div>
          </div>
          <Failure error={error} />
          {chart && <LobesChart chart={chart} best={best} preview={busy} />}
        </Card>
        <CutControls />
      </div>
      <Warnings list={lobes?.warnings} />
      {lobes && lobes.best.length > 0 && <BestCuts best={lobes.best} stale={busy} />}
      {lobes && (
        <Card class="folded">
          <Disclosure title="The whole report">
            <DocumentView report={{ ...lobes, warnings: [] }} />
          </Disclosure>
        </Card>
      )}
    </>
  );
}
