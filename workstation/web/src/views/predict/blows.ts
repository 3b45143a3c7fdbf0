// Where a roving hammer strikes, and which of those blows the database has.

import type { Drawing } from "../../api/predict_types";
import type { StoredTest } from "../../api/types";

export type Purpose = "spindle" | "shapes";

export interface Blow {
  axes: string;
  heightMm: number;
  /** The first of a direction, which falls opposite the pickup. */
  atPickup: boolean;
  done: boolean;
}

/** Blows that are nearer to each other than this tell nothing of the tilt. */
export const LEAST_APART_MM = 10;

/** A hammer cannot be aimed nearer to a shoulder. */
const CLEAR_OF_SHOULDER_MM = 3;

/** After this the pickup has been off the tool, so further blows need a new tap at the tip. */
const SITTING_MS = 12 * 3600e3;

export const isSameHeight = (a: number, b: number) => Math.abs(a - b) < 0.01;

export const isRoving = ({ heights_mm: at }: StoredTest) => at !== null && !isSameHeight(...at);

function nearest(values: number[], to: number): number | undefined {
  return [...values].sort((a, b) => Math.abs(a - to) - Math.abs(b - to))[0];
}

/** The heights above the tip at which each segment ends. */
export function segmentTops({ outline }: Drawing): number[] {
  let height = 0;
  return outline.map(({ length_mm }) => (height += length_mm));
}

/** The heights to strike above the pickup: multiples of `stepMm` that keep clear of shoulders. */
export function proposedHeights(drawing: Drawing, purpose: Purpose, stepMm: number): number[] {
  const { overhang_mm: face, length_mm: length, outline } = drawing;
  const shoulders = segmentTops(drawing).filter(
    (_, i) => outline[i]?.upper_diameter_mm !== outline[i + 1]?.diameter_mm,
  );
  const marks = Array.from({ length: length / stepMm }, (_, i) => (i + 1) * stepMm).filter((mm) =>
    shoulders.every((shoulder) => Math.abs(mm - shoulder) >= CLEAR_OF_SHOULDER_MM),
  );
  const held = outline.some(({ part }) => part === "holder");
  const both = held ? [0.85 * face, (face + length) / 2] : [0.35 * length, 0.65 * length];
  const wanted = purpose === "spindle" ? [0.65 * length] : both;
  return wanted.map((mm) => nearest(marks, mm) ?? mm);
}

/** Along `axes` with the pickup at that height: the newest tap opposite it, and those since. */
function sitting(tests: StoredTest[], axes: string, pickupMm: number) {
  const taps = tests.flatMap(({ finished, axes: along, heights_mm: at, date }) =>
    finished && along.includes(axes) && at && isSameHeight(at[0], pickupMm)
      ? { blowMm: at[1], date }
      : [],
  );
  const first = taps.map(({ blowMm }) => isSameHeight(blowMm, pickupMm)).lastIndexOf(true);
  return first < 0 ? [] : taps.slice(first);
}

/** Each height that has been struck already takes the place of the proposal nearest to it. */
export function withStruck(proposed: number[], tests: StoredTest[], pickupMm: number): number[] {
  const struck = ["x", "y"].flatMap((axes) => sitting(tests, axes, pickupMm).slice(1));
  return proposed.map(
    (mm) => struck.filter(({ blowMm }) => nearest(proposed, blowMm) === mm).pop()?.blowMm ?? mm,
  );
}

/** Whether a further blow along `axes` would be taken together with the tap at the tip. */
export function tipIsFresh(tests: StoredTest[], axes: string, pickupMm: number): boolean {
  const [tip] = sitting(tests, axes, pickupMm);
  // A date with no time counts from the end of its day.
  const made = tip && Date.parse(tip.date.length > 10 ? tip.date : `${tip.date}T23:59:59Z`);
  return made !== undefined && Date.now() - made < SITTING_MS;
}

export const hasWholeDirection = (blows: Blow[]) =>
  blows.some(({ axes }) => blows.every((blow) => blow.axes !== axes || blow.done));

/** Every blow in its order, so that the pickup is moved only once. */
export function plannedBlows(
  tests: StoredTest[],
  directions: string[],
  pickupMm: number,
  heights: number[],
): Blow[] {
  return directions.flatMap((axes) => {
    const taps = sitting(tests, axes, pickupMm);
    const above = heights.map((heightMm) => {
      const done = taps.some(({ blowMm }) => isSameHeight(blowMm, heightMm));
      return { axes, heightMm, atPickup: false, done };
    });
    const complete = taps.length > 0 && above.every(({ done }) => done);
    const done = complete || tipIsFresh(tests, axes, pickupMm);
    return [{ axes, heightMm: pickupMm, atPickup: true, done }, ...above];
  });
}
