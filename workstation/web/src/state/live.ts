import { computed, signal } from "@preact/signals";
import { call } from "../api/client";
import { listen } from "../api/events";
import type { Events, Live } from "../api/types";
import { databaseChanged } from "./session";
import { sound } from "./sounds";

/** The server's live state, of which this is only a copy. */
export const live = signal<Live>({ serial: -1, run: 0, running: false });
export const levels = signal<Events["levels"] | null>(null);

/** What the device fails to deliver just now, while it matters. */
export const silence = computed(() => {
  const { running, phase, silence } = live.value;
  return running && phase !== "judging" && phase !== "done" ? (silence ?? null) : null;
});

let newestSerial = 0;
let fetching = false;

function adopt(next: Live) {
  const last = live.value;
  live.value = next;
  if (next.run !== last.run || !next.running || next.silence?.code === "device_silent") {
    levels.value = null;
  }
  const measuring = (state: Live) => state.activity === "tap" || state.activity === "shaker";
  const stage = (state: Live) => [state.run, state.running, state.phase === "done"].join();
  if ((measuring(last) || measuring(next)) && stage(last) !== stage(next)) {
    databaseChanged();
  }
}

/** Fetches the whole state, and again if events overtook the answer. */
export async function catchUp() {
  if (fetching) {
    return;
  }
  fetching = true;
  newestSerial = 0;
  try {
    do {
      adopt(await call<Live>("live"));
    } while (live.value.serial < newestSerial);
  } finally {
    fetching = false;
  }
}

listen("live", (changes) => {
  const last = live.value;
  newestSerial = changes.serial;
  if (changes.last_hit) {
    sound(changes.last_hit.accepted ? "accepted" : "rejected");
  } else if (changes.phase === "done" && last.phase !== "done" && last.activity !== "listen") {
    sound("done");
  }
  if (fetching || changes.serial <= last.serial) {
    return;
  }
  if (changes.serial === last.serial + 1) {
    adopt(changes.run === undefined ? { ...last, ...changes } : (changes as Live));
  } else {
    catchUp().catch(() => undefined); // The next event, or the next connection, tries again.
  }
});

listen("levels", (readings) => (levels.value = readings));

/** Starts, stops or steers the live work; its effect comes back as events. */
export function command(name: string, body: object = {}) {
  return call<Live>(`live/${name}`, body);
}

/** Lets go of the device, unless other work has taken it since that `run`. */
export function release(run: number) {
  command("stop", { run }).catch(() => undefined); // The status bar goes on offering to stop it.
}

export const isTapping = computed(() => live.value.running && live.value.activity === "tap");
