// What the routes send; docs/reference/routes.md describes each.

import type { CalibratedPickup, HeldIdle, Silence } from "./sensor_types";

export interface SizedSvg {
  svg: string;
  width_px: number;
}

export interface Picture extends SizedSvg {
  /** The same, laid out for ever less room. */
  narrower: SizedSvg[];
  title: string;
  caption: string;
}

export type Block =
  | { heading: string }
  | { paragraph: string; prominent: boolean }
  | { columns: string[]; rows: string[][] }
  | Picture
  | { verbatim: string };

export interface Finding {
  code: string;
  severity: "stop" | "caution" | "note";
  text: string;
  mend: string;
}

export interface Report {
  document: { title: string; answer: Block[]; evidence: Block[] };
  /** Only where the result gives a depth to cut. */
  reliable?: boolean;
  findings: Finding[];
}

export interface About {
  version: string;
  database: string;
  rig: string | null;
  rig_lacks_mass: boolean;
  rig_simulated: boolean;
  machines: string[];
}

export interface Parts {
  real_m_per_n: number[];
  imag_m_per_n: number[];
}

export interface Curve extends Parts {
  axes: string;
  body: "tool" | "workpiece";
  window_decay_per_s: number;
  frequency_hz: number[];
  coherence: number[];
}

export interface Trial {
  rpm: number;
  depth_mm: number;
  radial_depth_mm: number | null;
  chatter: boolean;
  chatter_hz: number | null;
  date: string;
  note: string;
  /** Null where it was not recorded. */
  material: string | null;
  feed_angle_deg: number | null;
}

export interface StoredTest {
  id: string;
  date: string;
  origin: string;
  axes: string[];
  /** Of the pickup and the blow; null unless it has one such pair on the tool. */
  heights_mm: [number, number] | null;
  hits_used: number;
  finished: boolean;
  simulated: boolean;
  in_use: boolean;
}

export interface Summary {
  name: string;
  attributes: Partial<Record<string, string>>;
  attributes_si: Partial<Record<string, number | null>>;
  tests: StoredTest[];
  /** It has no tap, and its answers come from its drawing and its machine's spindle. */
  predicted: boolean;
  /** The ids of lost files that are not among the tests; removing one gives it up. */
  missing: string[];
  measured: (Curve & { hits_used: number })[];
  interrupted: { axes: string; hits: number }[];
  trials: (Trial & { batch: string })[];
  /** The coefficients that were learnt from trial cuts, if there is an updated model. */
  learnt: {
    kt_mpa?: number;
    ks_mpa?: number;
    /** The table's materials in which they hold. */
    materials: string[];
    /** The lines of a cut file that give them. */
    force: string;
  } | null;
  findings: Finding[];
  /** Those of them that are about the database, not about a measurement. */
  history_findings: Finding[];
}

export interface Listing {
  configurations: { name: string; tests: number; attributes: Record<string, string> }[];
  findings: Finding[];
}

interface ModeValues {
  frequency_hz: number;
  damping_ratio: number;
  stiffness_n_per_m: number;
  angle_deg: number;
}

export interface Mode extends ModeValues {
  direction: [number, number, number];
  body: "tool" | "workpiece";
  sigma: ModeValues | null;
  /** Null where an accelerometer of unknown mass is still in it. */
  pickup_mass_kg: number | null;
}

export interface Resonance extends Mode {
  /** The numbers, from 1, of the modes that make the peak; the leading one first. */
  modes: number[];
}

export type Trust = "good" | "fair" | "poor";

export interface FittedCurve extends Curve {
  fitted: Parts;
  relative_error: number;
  /** Indices of the modes that show in this curve. */
  modes: number[];
}

export interface Fit extends Report {
  modes: Mode[];
  resonances: Resonance[];
  trust: Trust;
  lines: FittedCurve[];
}

/** By route. */
export interface Lists {
  materials: { materials: { name: string; description: string; kt_mpa: number }[] };
  devices: { devices: { driver: string; name: string; link: string }[] };
}

export interface Limit {
  depth_mm: number | null;
  chatter_hz: number | null;
  depth_low_mm: number | null;
  depth_high_mm: number | null;
  /** Null in a preview. */
  safe_depth_mm: number | null;
  /** For a cut that feeds every way, where some direction chatters. */
  worst_depth_mm?: number;
}

interface Load {
  cutting_speed_m_per_min: number | null;
  removal_cm3_per_min: number | null;
  feed_mm_per_min: number | null;
  power_w: number | null;
}

export interface BestCut extends Load {
  rpm: number;
  depth_mm: number;
  limited_by:
    | "chatter"
    | "power"
    | "torque"
    | "flute_length"
    | "max_depth"
    | "tolerance"
    | "vibration";
  /** Null where the cut was not simulated. */
  vibration_um: number | null;
  surface_error_um: number | null;
  feed_assumed: boolean;
}

export interface Preview {
  method: "exact" | "average";
  points: (Limit & { rpm: number })[];
  any_speed: Limit;
  reliable: boolean;
  max_depth_mm: number;
  allowed_rpm: [number, number | null];
  allowed_depth_mm: (number | null)[];
  /** Of a cut 1 mm deep at 1 rpm. */
  unit_load: Load;
}

export interface Lobes extends Preview, Report {
  reliable: boolean;
  best: BestCut[];
  feed_directions: {
    rpm: number;
    points: { feed_angle_deg: number; depth_mm: number | null }[];
  } | null;
}

export interface Check extends Report {
  standing: "safe" | "doubtful" | "chatters" | "unknown";
  safe_depth_mm: number;
  limit_mm: number | null;
  chatter_hz: number | null;
}

export interface Verdict extends Report {
  verdict: "stable" | "chatter" | "forced" | "idle";
  conclusive: boolean;
  severity: number;
  squeals: { from_s: number; to_s: number; frequency_hz: number }[];
  chatter_hz: number | null;
  rpm_measured: number | null;
  suggested: { rpm: number; standing: Check["standing"] | null }[];
  trial: Trial | null;
}

export interface HitReport {
  number: number;
  accepted: boolean;
  reason: string | null;
  peak_force_n: number;
  hits_used: number;
  pulse: { time_s: number[]; force_n: number[] };
}

export interface Calibration extends Report, CalibratedPickup {
  other_channels: CalibratedPickup[];
}

export interface Live {
  serial: number;
  run: number;
  running: boolean;
  activity?:
    | "none"
    | "levels"
    | "tap"
    | "shaker"
    | "listen"
    | "idle"
    | "calibrate-mass"
    | "calibrate-delay";
  phase?: "opening" | "settling" | "armed" | "recording" | "judging" | "done";
  simulated?: boolean;
  configuration?: string;
  axes?: string;
  heights_mm?: [number, number];
  device?: { name: string; rate_hz: number };
  device_findings?: Finding[];
  findings?: Finding[];
  error?: string;
  cancelled?: boolean;
  silence?: Silence | null;

  last_hit?: HitReport | null;
  hits?: { accepted: boolean; reason: string }[];
  hits_used?: number;
  hits_wanted?: number | null;
  frf?: Curve | null;

  driven?: boolean;
  force_limit_n?: number;
  step?: string;
  fraction?: number;

  rpm?: number;
  depth_mm?: number;
  heard_s?: number;
  result?: Verdict | null;
  idle?: HeldIdle;

  calibration?: Calibration;
}

export interface Level {
  name: string;
  quantity: string;
  range_used: number;
  clipped: boolean;
}

export interface Events {
  live: Partial<Live> & { serial: number };
  levels: { inputs: Level[]; drive_level: number | null };
  progress: { request: string; step: string; fraction: number };
  changed: { page: string; configuration: string };
}
