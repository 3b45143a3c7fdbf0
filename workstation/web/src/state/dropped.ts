import { signal } from "@preact/signals";

/** Files that were dropped or chosen, until the view that takes them is done with them. */
export const dropped = signal<File[]>([]);
