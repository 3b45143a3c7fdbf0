import { call } from "../../api/client";
import type { Action } from "../../api/hooks";
import type { Role, Speeds, StoredCut, TabledCut, Tool } from "../../api/shop_types";
import { go, linkTo } from "../../state/route";
import { configuration, shopChanged } from "../../state/session";
import { units } from "../../state/units";
import { Button } from "../../ui/Button";
import { Icon } from "../../ui/Icon";
import { Badge } from "../../ui/surfaces";
import { Untapped } from "../predict/Spindle";
import { splitName } from "./names";
import { cutTitle, depthText, feedText, isUndermined, signature, speedText } from "./speeds";

const ROLES: Record<Role, string> = { slot: "Slot", half: "Half width", finishing: "Finishing" };

interface RowProps {
  tool: Tool;
  /** For what a click in the table starts. */
  action: Action;
}

function Figures({ speeds, cut }: { speeds: Speeds; cut: TabledCut }) {
  const width = cut.radial_depth_mm;
  return (
    <span class={isUndermined(cut) ? "cell-figures struck" : "cell-figures"}>
      <strong>{speedText(speeds)}</strong>
      <span>{feedText(speeds)}</span>
      <span>{depthText(speeds)} deep</span>
      <span>{width && `${units.value.length.text(width)} wide`}</span>
      {cut.conditions && <span>{cut.conditions}</span>}
    </span>
  );
}

function standingOf(cut: TabledCut, { predicted }: Tool): string {
  if (cut.approval) {
    return isUndermined(cut) ? "Undermined" : predicted ? "Approved, predicted" : "Approved";
  }
  if (!cut.computed) {
    return "Not computed yet";
  }
  if (cut.best) {
    return predicted ? "Predicted" : "Not approved";
  }
  return cut.stops.length > 0 ? "Stop" : "No safe cut";
}

function CutCell({ tool, cut, action }: RowProps & { cut: TabledCut }) {
  const { approval } = cut;
  const speeds = approval ?? cut.best;
  const named = cut.name !== cut.role && !/^[\d.]+% (up|down)$/.test(cut.name);
  const contents = (
    <>
      <span class="cell-standing">
        {approval && <Icon name={isUndermined(cut) ? "warning" : "check"} size={14} />}
        {standingOf(cut, tool)}
        <span class="cell-name">{named ? cutTitle(cut) : cut.material}</span>
      </span>
      {speeds && <Figures {...{ speeds, cut }} />}
    </>
  );
  const look = `cut-cell ${approval?.state ?? ""}`;
  const title = approval ? (approval.reason ?? signature(approval)) : cut.stops[0]?.text;
  if (cut.id !== null) {
    const href = linkTo("lobes", { tool: tool.configuration, cut: cut.id });
    return (
      <a class={look} {...{ href, title }}>
        {contents}
      </a>
    );
  }
  const store = async () => {
    const body = {
      configuration: tool.configuration,
      name: cut.name,
      cut: cut.cut,
      updated: cut.updated,
    };
    const { id } = await call<StoredCut>("cut/save", body).finally(shopChanged);
    go("lobes", { tool: tool.configuration, cut: id });
  };
  return (
    <button
      type="button"
      class={look}
      title={title}
      disabled={action.busy}
      onClick={() => action.run(store)}
    >
      {contents}
    </button>
  );
}

const AGO = new Intl.RelativeTimeFormat("en", { numeric: "auto" });

function ageText(days: number): string {
  const whole = Math.max(0, Math.floor(days));
  return whole < 90 ? AGO.format(-whole, "day") : AGO.format(-Math.floor(whole / 30.44), "month");
}

function TestCell({ tool }: { tool: Tool }) {
  if (tool.predicted) {
    return <Untapped tool={tool} />;
  }
  if (tool.tested === null && tool.stops.length === 0) {
    return (
      <a class="badge caution" href={linkTo("tap/x", { tool: tool.configuration })}>
        Waiting for a tap
      </a>
    );
  }
  return (
    <>
      <span title={tool.tested ?? undefined}>
        {tool.age_days !== null && ageText(tool.age_days)}
      </span>
      {tool.simulated && <Badge tone="caution">Simulated</Badge>}
    </>
  );
}

/** A tool's stop comes before its speeds, and an approval that was given is never hidden. */
function CutCells({ tool, action }: RowProps) {
  const { stops } = tool;
  const stopped = stops.length > 0;
  const usable = (tool.tested !== null || tool.predicted) && !stopped;
  const cuts = tool.cuts.filter((cut) => usable || cut.approval !== null || cut.best);
  const cells = (some: TabledCut[]) =>
    some.map((cut) => <CutCell key={cut.id ?? cut.name} {...{ tool, cut, action }} />);
  if (!usable || !cuts.some((cut) => cut.role) || cuts.some((cut) => !cut.role)) {
    const link = linkTo("lobes", { tool: tool.configuration });
    return (
      <td class="tool-cuts" colSpan={3}>
        {stopped && (
          <a class="tool-stop" href={link} title={stops[0]?.text}>
            <Icon name="warning" size={16} /> Stop. {stops[0]?.mend}
          </a>
        )}
        {tool.tested === null && tool.not_predicted && <Untapped tool={tool} />}
        {usable && cuts.length === 0 && <a href={link}>Enter its cut</a>}
        <div class="cells-in-a-row">{cells(cuts)}</div>
      </td>
    );
  }
  return (
    <>
      {(Object.keys(ROLES) as Role[]).map((role) => (
        <td key={role} class="tool-role" data-label={ROLES[role]}>
          {cells(cuts.filter((cut) => cut.role === role))}
        </td>
      ))}
    </>
  );
}

function ToolRow({ tool, action, onEdit }: RowProps & { onEdit: (tool: Tool) => unknown }) {
  const { length } = units.value;
  const [, name] = splitName(tool.configuration);
  const href = linkTo("lobes", { tool: tool.configuration });
  const number = tool.number === null ? "" : `T${tool.number}`;
  // An imported tool is named by its number alone.
  const title = (name === number && tool.tool) || name;
  const facts = [
    tool.tool && !title.includes(tool.tool) && tool.tool,
    tool.operation !== "turning" && tool.diameter_mm && `⌀\u00a0${length.text(tool.diameter_mm)}`,
    tool.teeth && `${tool.teeth}\u00a0${tool.teeth === 1 ? "tooth" : "teeth"}`,
  ];
  return (
    <tr aria-current={tool.configuration === configuration.value ? "true" : undefined}>
      <td class="tool-number">{title === name ? number : <a href={href}>{number}</a>}</td>
      <th scope="row" class="tool-name">
        <a href={href}>{title}</a>
        <span class="quiet small">{facts.filter(Boolean).join(" · ")}</span>
      </th>
      <td class="tool-fact" data-label="Holder">
        {tool.holder ?? "–"}
      </td>
      <td class="tool-fact" data-label="Stick-out">
        {tool.overhang_mm ? length.text(tool.overhang_mm) : "–"}
      </td>
      <td class="tool-fact tool-test" data-label="Tapped">
        <TestCell tool={tool} />
      </td>
      <CutCells {...{ tool, action }} />
      <td class="tool-edit">
        <Button kind="plain" icon="edit" label={`Change ${name}`} onClick={() => onEdit(tool)} />
      </td>
    </tr>
  );
}

interface TableProps {
  machine: string;
  lathe: boolean;
  tools: Tool[];
  action: Action;
  onEdit: (tool: Tool) => unknown;
}

export function ToolTable({ machine, lathe, tools, action, onEdit }: TableProps) {
  return (
    <table class="tool-table" aria-label={`Tools of ${machine}`}>
      <thead>
        <tr>
          <th class="tool-number">No.</th>
          <th>Tool</th>
          <th class="tool-holder">Holder</th>
          <th class="tool-stick-out">Stick-out</th>
          <th class="tool-test">Tapped</th>
          {Object.values(ROLES).map((title, index) => (
            <th key={title} class="tool-role">
              {lathe ? index === 0 && "Cuts" : title}
            </th>
          ))}
          <td class="tool-edit" />
        </tr>
      </thead>
      <tbody>
        {tools.map((tool) => (
          <ToolRow key={tool.configuration} {...{ tool, action, onEdit }} />
        ))}
      </tbody>
    </table>
  );
}
