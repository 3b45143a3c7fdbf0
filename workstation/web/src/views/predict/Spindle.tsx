// What the tool table says of a machine's spindle and of its predicted tools.

import { call } from "../../api/client";
import { useAction } from "../../api/hooks";
import type { Machine, Tool } from "../../api/shop_types";
import { go, linkTo } from "../../state/route";
import { shopChanged } from "../../state/session";
import { Button } from "../../ui/Button";
import { Badge, Failure } from "../../ui/surfaces";
import { splitName } from "../shop/names";
import "./predict.css";

const MOST_NAMED = 3;

/** The configuration in which the page keeps the taps of a machine's artifact. It is no tool. */
export const artifactOf = ({ name }: Machine) => `${name}/Spindle artifact`;

export function SpindleButton({ machine }: { machine: Machine }) {
  const action = useAction();
  const open = async () => {
    const tool = artifactOf(machine);
    await call("db/set", { configuration: tool, attributes: [] });
    shopChanged();
    go("spindle", { tool });
  };
  return (
    <>
      <Button icon="hammer" busy={action.busy} onClick={() => action.run(open)}>
        {machine.spindle ? "Measure the spindle again" : "Measure the spindle"}
      </Button>
      <Failure error={action.error} />
    </>
  );
}

function WorthATap({ tools }: { tools: Tool[] }) {
  const first = tools
    .filter(({ tap_rank: rank }) => rank !== null)
    .sort((a, b) => (a.tap_rank ?? 0) - (b.tap_rank ?? 0))
    .slice(0, MOST_NAMED);
  return first.length === 0 ? null : (
    <section class="stack tight" aria-label="Most worth a real tap">
      <h3>Most worth a real tap</h3>
      <ol class="worth-a-tap">
        {first.map(({ configuration: tool, tap_rank: rank, tap_reason: reason }) => (
          <li key={tool}>
            <span class="pin">{rank}</span>
            <p>
              <strong>{splitName(tool)[1]}</strong> <span class="quiet">{reason}</span>
            </p>
            <a class="button" href={linkTo("tap/x", { tool })}>
              Tap it
            </a>
          </li>
        ))}
      </ol>
    </section>
  );
}

export function SpindlePanel({ machine, tools }: { machine: Machine; tools: Tool[] }) {
  const { spindle } = machine;
  if (!spindle && machine.kind === "lathe") {
    return null;
  }
  return (
    <section class="spindle-panel stack tight" aria-label="The spindle">
      <div class="row apart">
        <p class="small">
          {spindle
            ? `The spindle was measured on ${spindle.date.slice(0, 10)}. A tool with a drawing and no tap is predicted from it.`
            : "Measure the spindle once, and tools that were never tapped get predicted cuts."}{" "}
          {spindle?.simulated && <Badge tone="caution">Simulated</Badge>}
        </p>
        <SpindleButton machine={machine} />
      </div>
      {tools.some(({ predicted, cuts }) => predicted && cuts.length === 0) && (
        <p class="small">
          <strong>Choose a material above to see the predicted cuts.</strong>
        </p>
      )}
      <WorthATap tools={tools} />
    </section>
  );
}

/** What stands in the place of a tap's age, on a machine whose spindle is stored. */
export function Untapped({ tool }: { tool: Tool }) {
  const href = linkTo("assembly", { tool: tool.configuration });
  return tool.predicted ? (
    <a class="badge caution" href={href} title={tool.tap_reason ?? undefined}>
      Predicted
    </a>
  ) : (
    <p class="quiet small">
      Not predicted. {tool.not_predicted} <a href={href}>Draw it</a>
    </p>
  );
}
