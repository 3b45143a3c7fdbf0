// How a mill's tool and a lathe's are spoken of, and along which directions each bends.

import { computed } from "@preact/signals";
import { cutForm } from "../../state/cut";
import { operationNamed } from "../../state/cut_form";
import { onLathe } from "../../state/lathe";
import { perConfiguration, summary } from "../../state/session";

const ON_A_MILL = {
  tip: "the tip",
  above: "above the tip",
  root: "the spindle's face",
  parts: "the cutter, the holder or the spindle",
};

const ON_A_LATHE = {
  tip: "the edge",
  above: "behind the edge",
  root: "the turret's face",
  parts: "the tool, its holder or the turret",
};

export const words = computed(() => (onLathe.value ? ON_A_LATHE : ON_A_MILL));

export const LATHE_TOOLS = { bar: "Boring bar", turning: "Turning tool" };
type LatheTool = keyof typeof LATHE_TOOLS;

const [stated, state] = perConfiguration("lathe-tools", () => ({ kind: null as LatheTool | null }));

/** A bar lies along the spindle, and a turning tool's shank along x. Null on a mill. */
export const latheTool = computed((): LatheTool | null => {
  const { operation, diameter } = summary.value?.attributes ?? {};
  const bores = [operationNamed(operation), cutForm.value.operation].includes("boring");
  return onLathe.value ? (stated.value.kind ?? (bores || diameter ? "bar" : "turning")) : null;
});

export const chooseLatheTool = (kind: LatheTool) => state({ kind });

/** A blow along the shank does not bend it. */
export const bendingAxes = computed(() => (latheTool.value === "turning" ? ["y"] : ["x", "y"]));
