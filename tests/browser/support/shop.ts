import assert from "node:assert/strict";
import { ask, type Values } from "./tour";
import type { Workstation } from "./workstation";

/** A tool that gives alike along x and y. */
export function modelText(frequencyHz: number, stiffness: number): string {
  const mode = `[[mode]]\nfrequency = "${frequencyHz} Hz"\ndamping = 0.03\nstiffness = "${stiffness} N/m"\n`;
  return `${mode}direction = "x"\n${mode}direction = "y"\n`;
}

/** What a script would do beside the page. */
export async function post({ url }: Workstation, route: string, values: Values, file?: string) {
  const upload = file === undefined ? undefined : Buffer.from(file);
  const { status, reply } = await ask(url, { route, values, upload });
  assert.equal(status, 200, `${route}: ${JSON.stringify(reply)}`);
  return reply;
}

export const CUTTER = ["diameter=12 mm", "teeth=3", "feed_per_tooth=0.05 mm"];

export async function addTool(
  at: Workstation,
  configuration: string,
  attributes: string[],
  model?: string,
) {
  await post(at, "db/set", { configuration, attributes });
  if (model) {
    await post(at, "db/add", { configuration, name: "model.toml" }, model);
  }
}

export interface SeenCut {
  name: string;
  material: string;
  cut: string;
  radial_depth_mm: number;
  best: { depth_mm: number } | null;
  stops: unknown[];
  approval: { by: string; rpm: number; depth_mm: number; state: string } | null;
}

export async function cutsOf(at: Workstation, configuration: string) {
  return (await post(at, "cut/list", { configuration })).cuts as SeenCut[];
}

export const linkOf = ({ url }: Workstation, tool: string) =>
  `${url}#/lobes?${new URLSearchParams({ tool }).toString()}`;

export const widthSlider = ({ page }: Workstation) =>
  page.getByRole("slider", { name: "Radial depth" });

/** Waits until the controls are what the database has, and the chart is theirs. */
export async function settled(at: Workstation) {
  await at.sees("State of the cut", /^Saved/);
  await at.sees("State of the chart", /^Exact/);
}

/** At the best cut, unless `plan` has texts for the dialog's fields. */
export async function approve(at: Workstation, by: string, plan: Record<string, string> = {}) {
  await at.press(/^Approve/);
  for (const [label, text] of Object.entries({ "Approved by": by, ...plan })) {
    await at.type(label, text, at.page.getByRole("dialog"));
  }
  await at.press("Approve this cut");
}

/** Holds the page's saves back, as a slow network would, until the result is called. */
export async function holdSaves({ page }: Workstation) {
  let release: () => void = () => undefined;
  const released = new Promise<void>((resolve) => (release = resolve));
  await page.route("**/api/cut/save", (route) => released.then(() => route.continue()));
  return release;
}

/** Presses the button, and gives the sheet's text and what the printer would get. */
export async function printSheet(at: Workstation) {
  const context = at.page.context();
  // The browser's own dialog would hold the printer.
  await context.addInitScript(() => {
    window.print = () => (document.documentElement.dataset.printed = "yes");
  });
  const [tab] = await Promise.all([at.page.waitForEvent("popup"), at.press("Print the sheet")]);
  await tab.locator("html[data-printed]").waitFor();
  const text = await tab.locator("body").innerText();
  const charts = await tab.locator("svg:visible").count();
  const papers = [await tab.pdf({ format: "A4" }), await tab.pdf({ format: "Letter" })];
  await tab.close();
  return { text, charts, papers };
}
