import { signal } from "@preact/signals";
import type { Events } from "./types";

const RETRY_MS = 1000;

/** Whether the connection for live data has been lost. */
export const offline = signal(false);

/** Counts the times that a lost connection came back; whatever was fetched before may be stale. */
export const connections = signal(0);

const bus = new EventTarget();

/** Returns the function that stops listening. */
export function listen<K extends keyof Events>(name: K, handle: (data: Events[K]) => void) {
  const listener = (event: Event) => handle((event as CustomEvent<Events[K]>).detail);
  bus.addEventListener(name, listener);
  return () => bus.removeEventListener(name, listener);
}

/** Keeps the WebSocket open for good, and calls `onOpen` each time it opens. */
export function connect(onOpen: () => void) {
  const socket = new WebSocket(`${location.origin.replace("http", "ws")}/api/events`);
  socket.onopen = () => {
    if (offline.value) {
      offline.value = false;
      connections.value += 1;
    }
    onOpen();
  };
  socket.onmessage = (message: MessageEvent<string>) => {
    const { event, data } = JSON.parse(message.data) as { event: string; data: unknown };
    bus.dispatchEvent(new CustomEvent(event, { detail: data }));
  };
  socket.onclose = () => {
    offline.value = true;
    setTimeout(() => connect(onOpen), RETRY_MS);
  };
}
