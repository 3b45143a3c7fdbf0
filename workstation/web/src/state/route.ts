import { signal } from "@preact/signals";

const current = () => location.hash.replace(/^#\/?/, "") || "configuration";

/** The open view, such as `lobes` or `tap/x`. It lives in the address, so Back and reload work. */
export const route = signal(current());

addEventListener("hashchange", () => {
  route.value = current();
  scrollTo(0, 0);
});

export function go(view: string) {
  location.hash = `/${view}`;
}
