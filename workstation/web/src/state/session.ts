import { computed, effect, signal } from "@preact/signals";
import { call, messageOf } from "../api/client";
import { connections } from "../api/events";
import type { About, Summary } from "../api/types";
import { unitSystem } from "./preferences";
import { stored } from "./stored";

export const about = signal<About | null>(null);

/** The name of the configuration that is being worked on. */
export const configuration = stored<string | null>("configuration", null);

/** Counts changes to the database; whatever was read from it is asked for again. */
export const revision = signal(0);

export function databaseChanged() {
  revision.value += 1;
}

const fetched = signal<{ name: string; summary?: Summary; error?: string } | null>(null);
const mine = computed(() => (fetched.value?.name === configuration.value ? fetched.value : null));
export const summary = computed(() => mine.value?.summary ?? null);
export const summaryError = computed(() => mine.value?.error ?? null);
export const hasTest = computed(() => summary.value?.tests.some((test) => test.in_use) ?? false);

/** What nearly every request starts with. */
export const subject = computed(() => ({
  configuration: configuration.value,
  units: unitSystem.value,
}));

const freshness = computed(() => revision.value + connections.value);

effect(() => {
  const name = configuration.value;
  if (name === null) {
    return undefined;
  }
  const abort = new AbortController();
  const options = { signal: abort.signal, id: `summary-${freshness.value}` };
  call<Summary>("db/summary", { configuration: name }, options).then(
    (summary) => (fetched.value = { name, summary }),
    (failure: unknown) => {
      if (!abort.signal.aborted) {
        fetched.value = { name, error: messageOf(failure) };
      }
    },
  );
  return () => abort.abort();
});

/** A value that the browser remembers for each configuration. */
export function perConfiguration<T extends object>(name: string, initial: () => T) {
  const all = stored<Partial<Record<string, Partial<T>>>>(name, {});
  const own = () => all.value[configuration.value ?? ""];
  const value = computed<T>(() => ({ ...initial(), ...own() }));
  const change = (changes: Partial<T>) => {
    all.value = { ...all.value, [configuration.value ?? ""]: { ...own(), ...changes } };
  };
  return [value, change] as const;
}
