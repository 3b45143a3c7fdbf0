import { computed } from "@preact/signals";
import type { Summary } from "../api/types";
import { perConfiguration, subject, summary } from "./session";
import { quantity, tomlLines } from "./toml";

export type Operation = "milling" | "turning" | "boring" | "parting" | "threading";

export interface CutForm {
  operation: Operation;
  material: string;
  teeth: number;
  diameterMm: number | null;
  /** Radial depth over diameter. */
  immersion: number;
  direction: "down" | "up";
  helixDeg: number | null;
  enteringDeg: number | null;
  /** Of a cutter's corner, or a lathe tool's nose. */
  radiusMm: number | null;
  /** Whether the radial depth is measured from a wall, or from the last pass. */
  widthFrom: "wall" | "pass";
  toleranceUm: number | null;
  /** Of the feed in milling, of the surface normal in turning. */
  angleDeg: number | null;
  feedMm: number | null;
  maxRpm: number | null;
  fromRpm: number | null;
  maxPowerKw: number | null;
  maxTorqueNm: number | null;
  fluteMm: number | null;
  overhangMm: number | null;
  /** kt in milling, ks in turning; null for the material's. */
  coefficientMpa: number | null;
  moreLines: string;
  /** Whether to use the model that was learnt from trial cuts. */
  updated: boolean;
}

function initialCut(): CutForm {
  const { attributes, attributes_si: si } = summary.value ?? {};
  const turning = attributes?.operation === "turning";
  return {
    operation: turning ? "turning" : "milling",
    material: turning ? "1045" : "7075-T6",
    teeth: si?.teeth ?? 4,
    diameterMm: si?.diameter ? 1e3 * si.diameter : turning ? 50 : 12,
    immersion: 0.3,
    direction: "down",
    helixDeg: null,
    enteringDeg: null,
    radiusMm: null,
    widthFrom: "wall",
    toleranceUm: null,
    angleDeg: null,
    feedMm: turning ? 0.2 : 0.08,
    maxRpm: si?.max_rpm ?? null,
    fromRpm: null,
    maxPowerKw: null,
    maxTorqueNm: null,
    fluteMm: null,
    overhangMm: si?.overhang ? 1e3 * si.overhang : null,
    coefficientMpa: null,
    moreLines: "",
    updated: false,
  };
}

export const [cutForm, changeCut] = perConfiguration("cuts", initialCut);

export const isMilling = computed(() => cutForm.value.operation === "milling");

/** Parting and threading have no entering angle and no radius. */
export const takesShape = computed(
  () => !["parting", "threading"].includes(cutForm.value.operation),
);

export const hasRoundEnd = computed(() => isMilling.value && Boolean(cutForm.value.radiusMm));

export const depthName = computed(() => {
  const { enteringDeg, radiusMm } = cutForm.value;
  const shaped = takesShape.value && (enteringDeg !== null || Boolean(radiusMm));
  return isMilling.value ? "Axial depth" : shaped ? "Depth of cut" : "Width of cut";
});

export const radialDepthMm = computed(() => {
  const { diameterMm, immersion } = cutForm.value;
  return isMilling.value && diameterMm !== null ? diameterMm * immersion : null;
});

/** Null unless it suits the operation and the material. */
export const learnt = computed(() => {
  const found = summary.value?.learnt;
  const coefficient = isMilling.value ? found?.kt_mpa : found?.ks_mpa;
  return coefficient && found?.materials.includes(cutForm.value.material) ? found : null;
});

/** The logged trial cuts that may be in the form's material. */
export const trialsInMaterial = computed(() => {
  const own = cutForm.value.material;
  return (summary.value?.trials ?? []).filter(({ material }) => (material ?? own) === own);
});

const MATERIAL_LINE = /^material\s*=.*$/m;
const FORCE_LINES =
  /^\s*(k[tras]e?|kc11|mc|at_chip|force_angle|coefficient_spread|shear_strength|friction_angle|rake_angle|machining_constant)\s*=.*$/gm;

/** The form as a cut file, with the `known` coefficients in the place of its own. */
function textOf(cut: CutForm, known?: Summary["learnt"]): string {
  const coefficient = known ? null : quantity(cut.coefficientMpa, "MPa");
  const own = isMilling.value
    ? {
        teeth: cut.teeth,
        [hasRoundEnd.value && cut.widthFrom === "pass" ? "step_over" : "radial_depth"]: quantity(
          radialDepthMm.value,
          "mm",
        ),
        direction: cut.direction,
        corner_radius: quantity(cut.radiusMm, "mm"),
        helix: quantity(cut.helixDeg, "deg"),
        feed_angle: quantity(cut.angleDeg, "deg"),
        feed_per_tooth: quantity(cut.feedMm, "mm"),
        kt: coefficient,
      }
    : {
        normal_angle: quantity(cut.angleDeg, "deg"),
        nose_radius: takesShape.value && quantity(cut.radiusMm, "mm"),
        feed_per_rev: quantity(cut.feedMm, "mm"),
        ks: coefficient,
      };
  const shared = {
    operation: cut.operation,
    material: cut.material,
    diameter: quantity(cut.diameterMm, "mm"),
    max_rpm: cut.maxRpm,
    max_power: quantity(cut.maxPowerKw, "kW"),
    max_torque: quantity(cut.maxTorqueNm, "N m"),
    flute_length: quantity(cut.fluteMm, "mm"),
    entering_angle: takesShape.value && quantity(cut.enteringDeg, "deg"),
    tolerance: quantity(cut.toleranceUm, "um"),
    overhang: quantity(cut.overhangMm, "mm"),
  };
  const more = known
    ? known.force.replace(MATERIAL_LINE, "") + cut.moreLines.replace(FORCE_LINES, "")
    : cut.moreLines;
  return tomlLines({ ...shared, ...own }) + more;
}

/** The cut as it was believed to be before any trial. */
export const believedCut = computed(() => textOf(cutForm.value));

/** What every request about the cut holds. */
export const cutRequest = computed(() => {
  const { fromRpm, maxRpm, updated } = cutForm.value;
  const known = updated ? learnt.value : null;
  return {
    ...subject.value,
    cut: textOf(cutForm.value, known),
    speeds: fromRpm !== null && maxRpm !== null ? `${fromRpm}:${maxRpm}` : undefined,
    updated: Boolean(known),
  };
});

/** The speed and depth that are about to be tried. */
export const [plan, changePlan] = perConfiguration("plans", () => ({
  rpm: null as number | null,
  depthMm: null as number | null,
}));
