import { batch, signal } from "@preact/signals";

/** An address ends as `#/lobes?tool=Mill%2FT1`: a view, then what it shows. */
function current() {
  const [view = "", ...query] = location.hash.replace(/^#\/?/, "").split("?");
  return { view: view || "tools", values: new URLSearchParams(query.join("?")) };
}

/** The open view, such as `lobes` or `tap/x`. It lives in the address, so Back and reload work. */
export const route = signal(current().view);

/** The values in the address that was last gone to. */
export const addressed = signal(current().values);

/** The view from which the device's own were last gone to. */
export const beforeDevice = signal("");

addEventListener("hashchange", () => {
  const { view, values } = current();
  batch(() => {
    if (!route.value.startsWith("device")) {
      beforeDevice.value = route.value;
    }
    route.value = view;
    addressed.value = values;
  });
  scrollTo(0, 0);
});

export function linkTo(view: string, values: Record<string, string> = {}): string {
  const query = new URLSearchParams(values).toString();
  return `#/${view}${query && "?"}${query}`;
}

export function go(view: string, values?: Record<string, string>) {
  location.hash = linkTo(view, values);
}

/** Corrects the address, with no step for Back. In an effect, it does so wherever the tab goes. */
export function showInAddress(key: string, value: string | null) {
  const { view, values } = current();
  if (addressed.value.get(key) !== value || values.get(key) !== value) {
    if (value === null) {
      values.delete(key);
    } else {
      values.set(key, value);
    }
    history.replaceState(null, "", linkTo(view, Object.fromEntries(values)));
  }
}
