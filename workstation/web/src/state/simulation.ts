// Keeps what an invented machine does out of the records of real tools.

import { computed } from "@preact/signals";
import { call } from "../api/client";
import type { StoredTest } from "../api/types";
import { machine } from "./named_cuts";
import { changeRig, rigForm } from "./rig";
import { about, configuration, summary } from "./session";

const PRACTICE_MACHINE = "Simulated mill";

/** A simulated device, or a machine file, on a line that is no comment. */
const SIMULATED_RIG = /^[^#\n]*(driver["']?\s*=\s*["']+\s*simulated|\[\[\s*mode\s*\]\])/im;

export const rigIsSimulated = computed(() => {
  const { driver, file } = rigForm.value;
  return (
    driver === "simulated" ||
    (driver === "given" && about.value?.rig_simulated === true) ||
    (driver === "file" && SIMULATED_RIG.test(file.text))
  );
});

/**
 * What the open tool is. Only the `practice` tool is simulated unasked. A `simulated` one has been
 * tapped on the simulated machine on purpose, and a `measured` one never may be.
 */
export const toolStanding = computed(() => {
  const tests = summary.value?.tests ?? [];
  if (configuration.value?.startsWith(`${PRACTICE_MACHINE}/`)) {
    return "practice";
  }
  if (tests.some((test) => test.in_use && test.simulated)) {
    return "simulated";
  }
  return tests.some((test) => !test.simulated) ? "measured" : "untested";
});

/** Whether the server simulated this test from the tool's drawing, and not from a named machine. */
export const wasAsDrawn = ({ origin }: StoredTest) => origin === "Simulated from its drawing";

/** A simulated tap must be of the same tool as the prediction, or as the taps before it. */
export const simulatesAsDrawn = computed(
  () => Boolean(machine.value?.spindle) || (summary.value?.tests.some(wasAsDrawn) ?? false),
);

/** Stores the practice tool and chooses the simulated device. Returns the tool's name. */
export async function preparePractice() {
  const name = `${PRACTICE_MACHINE}/12 mm end mill`;
  const attributes = ["tool_number=1", "diameter=12 mm", "teeth=4", "feed_per_tooth=0.08 mm"];
  await call("machine/set", { machine: PRACTICE_MACHINE, kind: "mill", max_rpm: "24000 rpm" });
  await call("db/set", { configuration: name, attributes });
  changeRig({ driver: "simulated", machine: "end-mill" });
  return name;
}
