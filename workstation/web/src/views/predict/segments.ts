// The small form of an assembly, and the assembly file that it stands for.

import { quantity, statementsOf, tomlLines } from "../../state/toml";

export const KINDS = { flutes: "Flutes", plain: "Plain", grip: "Grips shank" };
export const LATHE_KINDS = { plain: "Round", square: "Square", grip: "Grips shank" };
export const MATERIALS = { carbide: "Carbide", hss: "High-speed steel", steel: "Steel" };

export interface Segment {
  /** Tells the rows apart while they are edited. */
  key: number;
  kind: keyof typeof KINDS | keyof typeof LATHE_KINDS;
  material: keyof typeof MATERIALS;
  lengthMm: number | null;
  /** Of a square segment, its side. */
  diameterMm: number | null;
  upperMm: number | null;
  boreMm: number | null;
}

let lastKey = 0;

export function newSegment(values: Partial<Segment> = {}): Segment {
  const sizes = { lengthMm: null, diameterMm: null, upperMm: null, boreMm: null };
  return { kind: "plain", material: "steel", ...sizes, ...values, key: ++lastKey };
}

/** A round bar of this many sides bends like a square one, as pi d^4 / 64 = a^4 / 12. It is 2% heavier. */
const DIAMETER_PER_SIDE = (16 / (3 * Math.PI)) ** 0.25;

function asRound(segment: Segment): Segment {
  const { kind, diameterMm: side } = segment;
  const diameterMm = side && Number((DIAMETER_PER_SIDE * side).toPrecision(5));
  return kind === "square" ? { ...segment, diameterMm, upperMm: null, boreMm: null } : segment;
}

/** A segment that grips holds the nearest one below it that does not. */
export function assemblyText(given: Segment[]): string {
  const segments = given.map(asRound);
  const tables = segments.map((segment, index) => {
    const grips = segment.kind === "grip";
    const [shank] = segments
      .slice(0, index)
      .filter(({ kind }) => kind !== "grip")
      .slice(-1);
    if (grips && !shank) {
      throw new Error("The first segment cannot grip a shank. Begin at the tip, with the cutter.");
    }
    const lines = tomlLines({
      length: quantity(segment.lengthMm, "mm"),
      diameter: quantity(segment.diameterMm, "mm"),
      upper_diameter: quantity(segment.upperMm, "mm"),
      bore: !grips && quantity(segment.boreMm, "mm"),
      material: segment.material,
    });
    const inside =
      grips && shank
        ? `shank = { diameter = "${quantity(shank.upperMm ?? shank.diameterMm, "mm") ?? ""}", material = "${shank.material}" }\n`
        : "";
    const square =
      segment.kind === "square"
        ? ` # bends like a square of ${given[index]?.diameterMm ?? 0} mm`
        : "";
    return `[[segment]]${square}\n${lines}${segment.kind === "flutes" ? "flutes = true\n" : inside}`;
  });
  return tables.join("\n");
}

function segmentOf(table: string): Segment {
  const values = new Map(statementsOf(table).map(({ key, value }) => [key, value]));
  const mm = (key: string) => Number(/^"([\d.]+) mm"$/.exec(values.get(key) ?? "")?.[1]) || null;
  const materials = Object.keys(MATERIALS) as Segment["material"][];
  const side = /^ # bends like a square of ([\d.]+) mm/.exec(table)?.[1];
  return newSegment({
    kind: values.has("shank") ? "grip" : values.has("flutes") ? "flutes" : "plain",
    material: materials.find((name) => values.get("material") === `"${name}"`) ?? "steel",
    lengthMm: mm("length"),
    diameterMm: mm("diameter"),
    upperMm: mm("upper_diameter"),
    boreMm: mm("bore"),
    ...(side && { kind: "square", diameterMm: Number(side) }),
  });
}

/** The form that says just what `text` does, its comments apart; null if there is none. */
export function segmentsOf(text: string): Segment[] | null {
  const bare = (file: string) => file.replace(/#.*|\s/g, "");
  const segments = text.split("[[segment]]").slice(1).map(segmentOf);
  return segments[0]?.kind !== "grip" && bare(assemblyText(segments)) === bare(text)
    ? segments
    : null;
}

type Attributes = Partial<Record<string, number | null>>;

const inMm = (metres?: number | null) =>
  metres && metres > 0 ? Number((1e3 * metres).toPrecision(10)) : null;

/** A bar or a square shank in its block, with what the tool's attributes say of it. */
export function latheSegments(square: boolean, si: Attributes = {}): Segment[] {
  const sizes = { lengthMm: inMm(si.overhang), diameterMm: inMm(si.diameter) };
  return [
    newSegment({ kind: square ? "square" : "plain", ...sizes }),
    newSegment({ kind: "grip" }),
  ];
}

/** The same for a cutter in its holder. */
export function toolSegments(si: Attributes = {}): Segment[] {
  const cutter = { material: "carbide", diameterMm: inMm(si.diameter) } as const;
  const shankM = si.overhang && si.flute_length && si.overhang - si.flute_length;
  return [
    newSegment({ ...cutter, kind: "flutes", lengthMm: inMm(si.flute_length) }),
    newSegment({ ...cutter, lengthMm: inMm(shankM) }),
    newSegment({ kind: "grip" }),
    newSegment(),
  ];
}

/** The bar of the simulated machine `spindle-artifact`. */
export function simulatedArtifact(): Segment[] {
  return [
    newSegment({ lengthMm: 100, diameterMm: 32 }),
    newSegment({ lengthMm: 26, diameterMm: 63 }),
  ];
}

/** The cutter and the holder of the simulated machine `spindle-end-mill`. */
export function exampleEndMill(): Segment[] {
  return [
    newSegment({ kind: "flutes", material: "carbide", lengthMm: 26, diameterMm: 12 }),
    newSegment({ material: "carbide", lengthMm: 34, diameterMm: 12 }),
    newSegment({ kind: "grip", lengthMm: 36, diameterMm: 24, upperMm: 30 }),
    newSegment({ lengthMm: 28, diameterMm: 30, upperMm: 34, boreMm: 8 }),
    newSegment({ lengthMm: 26, diameterMm: 63 }),
  ];
}
