import { effect, signal, type Signal } from "@preact/signals";

function recall(key: string): unknown {
  try {
    return JSON.parse(localStorage.getItem(key) ?? "null");
  } catch {
    return null;
  }
}

/** A signal that the browser remembers between visits, where it is allowed to. */
export function stored<T>(name: string, initial: T): Signal<T> {
  const key = `taplobe.${name}`;
  const value = signal((recall(key) ?? initial) as T);
  effect(() => {
    const text = JSON.stringify(value.value);
    try {
      localStorage.setItem(key, text);
    } catch {
      // Storage is full or forbidden: the value lasts until the page is closed.
    }
  });
  return value;
}
