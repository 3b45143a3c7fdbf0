import type { Finding } from "../api/types";
import { route } from "../state/route";
import { summary } from "../state/session";
import { Badge, Disclosure, Notice } from "./surfaces";

const MOST_BESIDE = 3;

type Link = [view: string, words: string];

const TAP_AGAIN: Link = ["tap/x", "Tap again"];
const TAP_Z: Link = ["tap/z", "Tap z"];
const MODES: Link = ["modes", "See the fit"];
const DEVICE: Link = ["device", "Check the sensors"];
const TRIALS: Link = ["listen", "Go to the trial cuts"];
const TESTS: Link = ["database", "See the tests"];

/** Where on this page a finding's mend is done, by its code. */
const PLACES: Partial<Record<string, Link[]>> = {
  poor_fit: [MODES, TAP_AGAIN],
  rough_fit: [MODES],
  poor_coherence: [TAP_AGAIN],
  not_driving_point: [TAP_AGAIN],
  mode_above_band: [TAP_AGAIN],
  mode_below_band: [TAP_AGAIN],
  mode_in_noise: [TAP_AGAIN],
  tap_too_high: [TAP_AGAIN],
  pickup_mass_unknown: [["modes", "State the mass"]],
  noise: [TAP_AGAIN],
  implausible_stiffness: [DEVICE],
  implausible_depth: [DEVICE],
  rate_wrong: [DEVICE],
  skew_modes: [["tap/45deg", "Tap at 45°"]],
  trial_chattered: [TRIALS],
  z_unchecked: [TAP_Z],
  file_missing: [TESTS],
  date_doubtful: [TESTS],
  tool_changed: [TESTS],
  machine_changed: [TESTS],
  newer_test_unfinished: [TESTS],
  name_twin: [TESTS],
};

function placesOf({ code, text }: Finding): Link[] {
  if (code !== "direction_missing") {
    return PLACES[code] ?? [];
  }
  const tapped = summary.value?.tests.filter((test) => test.in_use).flatMap((test) => test.axes);
  const untapped = ["x", "y"].filter((axis) => !tapped?.includes(axis));
  const places = untapped.map((axis): Link => [`tap/${axis}`, `Tap ${axis}`]);
  return text.includes("covers z") ? [...places, TAP_Z] : places;
}

export function Places({ finding, class: look }: { finding: Finding; class?: string }) {
  return (
    <>
      {placesOf(finding)
        .filter(([view]) => route.value !== view)
        .map(([view, words]) => (
          <a key={view} class={look} href={`#/${view}`}>
            {words}
          </a>
        ))}
    </>
  );
}

function Items({ list }: { list: Finding[] }) {
  return (
    <ul>
      {list.map((finding, index) => (
        <li key={index}>
          {finding.text} {finding.mend} <Places finding={finding} class="place" />
        </li>
      ))}
    </ul>
  );
}

interface Props {
  list: Finding[] | undefined;
}

const isLabel = ({ code }: Finding) => code === "simulated";
const isStop = ({ severity }: Finding) => severity === "stop";

/** Says that a result rests on a simulated machine. */
export function SimulatedBadge({ list }: Props) {
  return list?.some(isLabel) ? <Badge tone="caution">Simulated machine</Badge> : null;
}

/** Says that a result rests on a drawing, and not on a tap of this tool. */
export function PredictedBadge({ list }: Props) {
  const predicted = list?.some(({ code }) => code === "predicted");
  return predicted ? <Badge tone="caution">Predicted</Badge> : null;
}

/** What must be done before any depth is used. It stands before the answer. */
export function Stops({ list = [] }: Props) {
  return (
    <>
      {list.filter(isStop).map((stop, index) => (
        <Notice key={index} kind="error">
          <h2 class="stop-heading">Stop. {stop.mend}</h2>
          <p>{stop.text}</p>
          <div class="row stop-places">
            <Places finding={stop} class="button" />
          </div>
        </Notice>
      ))}
    </>
  );
}

/** The few cautions that stand beside a depth; the rest is folded away. */
export function Cautions({ list = [] }: Props) {
  const cautions = list.filter(({ severity }) => severity === "caution");
  const beside = list.some(isStop) ? [] : cautions.slice(0, MOST_BESIDE);
  const folded = list.filter((one) => !isStop(one) && !isLabel(one) && !beside.includes(one));
  return (
    <>
      {beside.length > 0 && (
        <Notice kind="caution">
          <Items list={beside} />
        </Notice>
      )}
      {folded.length > 0 && (
        <div class="further">
          <Disclosure title={`Further findings (${folded.length})`}>
            <Items list={folded} />
          </Disclosure>
        </div>
      )}
    </>
  );
}

/** All of a result's findings, where it gives no depth. */
export function Findings({ list = [] }: Props) {
  const others = list.filter((finding) => !isStop(finding));
  return (
    <>
      <Stops list={list} />
      {others.length > 0 && (
        <Notice kind="caution">
          <Items list={others} />
        </Notice>
      )}
    </>
  );
}
