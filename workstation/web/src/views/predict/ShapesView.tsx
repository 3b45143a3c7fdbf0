import { useQuery } from "../../api/hooks";
import type { Report } from "../../api/types";
import { isTapping } from "../../state/live";
import { machine } from "../../state/named_cuts";
import { revision, subject } from "../../state/session";
import { Answer } from "../../ui/Answer";
import { Button, Segments } from "../../ui/Button";
import { Downloads } from "../../ui/Downloads";
import { ViewHead } from "../../ui/surfaces";
import { openFirstRemedy } from "../remedies/RemediesView";
import { hasWholeDirection, type Blow } from "./blows";
import { NeedsDrawing } from "./NeedsDrawing";
import { RovingTaps } from "./RovingTaps";
import { chooseLatheTool, LATHE_TOOLS, latheTool, words } from "./wording";

function Shapes() {
  const [path, body] = ["tools/shapes", subject.value];
  const query = useQuery<Report>(path, body, { revision: revision.value });
  return (
    <Answer query={query} doing="Fitting the shapes" brief>
      <Downloads files={[{ title: "Report", format: "html", path, body }]} />
    </Answer>
  );
}

/** Where the spindle is not stored, these taps stand in for it. */
function ToStickOut({ blows }: { blows: Blow[] }) {
  const lacking = machine.value?.spindle ? undefined : blows.find(({ done }) => !done);
  return lacking ? (
    <p class="quiet">For a chart of the best stick-out, strike along {lacking.axes} too.</p>
  ) : (
    <div class="row">
      <Button icon="next" onClick={openFirstRemedy}>
        Chart the best stick-out
      </Button>
    </div>
  );
}

export function ShapesView() {
  return (
    <>
      <ViewHead
        title="Which part is weak"
        lead={`Blows at three places show whether ${words.value.parts} gives way.`}
      >
        {latheTool.value && !isTapping.value && (
          <Segments
            label="Kind of tool"
            value={latheTool.value}
            options={LATHE_TOOLS}
            onChange={chooseLatheTool}
          />
        )}
      </ViewHead>
      <NeedsDrawing tapping>
        {(drawing) => (
          <RovingTaps drawing={drawing} purpose="shapes">
            {(blows) =>
              hasWholeDirection(blows) && (
                <div class="shapes stack">
                  <Shapes />
                  {latheTool.value !== "turning" && <ToStickOut blows={blows} />}
                </div>
              )
            }
          </RovingTaps>
        )}
      </NeedsDrawing>
    </>
  );
}
