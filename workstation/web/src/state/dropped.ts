import { effect, signal } from "@preact/signals";
import { route } from "./route";

/** Files that were dropped or chosen, until the view that takes them is done with them. */
export const dropped = signal<File[]>([]);

// They wait for a configuration to be chosen, but no other view may take them for its own.
effect(() => {
  if (route.value !== "configuration" && route.value !== "tap/file") {
    dropped.value = [];
  }
});
