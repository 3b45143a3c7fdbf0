import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { PHONE, phoneFlaws, settle, smallPrint } from "./support/phone";
import { sourceFile } from "./support/program";
import { addTool, post } from "./support/shop";
import { Workstation } from "./support/workstation";

const [TOOL, SISTER] = ["Mill/T1", "Mill/T2"];
const CUTTER = ["diameter=12 mm", "teeth=4", "feed_per_tooth=0.08 mm", "holder=Shrink fit 12"];
const DRAWING = readFileSync(sourceFile("config/assemblies/shrink-fit-12mm.toml"), "utf8");

/** Holds the screen to a phone's rules. With TAPLOBE_SCREENS=FOLDER it is pictured at both sizes. */
async function look({ page }: Workstation, screen: string) {
  await settle(page);
  const desktop = page.viewportSize() ?? assert.fail();
  if (process.env.TAPLOBE_SCREENS) {
    const path = `${process.env.TAPLOBE_SCREENS}/desk-${screen}.png`;
    await page.screenshot({ path, fullPage: true });
  }
  await page.setViewportSize(PHONE);
  assert.deepEqual(await phoneFlaws(page, screen), []);
  await page.setViewportSize(desktop);
}

/** One direction, from the tip upward. */
async function rove(at: Workstation, axes: string, heightsMm: number[]) {
  await at.press(new RegExp(`^Tap ${axes} at the (tip|edge)`));
  for (const mm of heightsMm) {
    await at.press(new RegExp(`^Next: ${axes} at ${mm}`));
  }
  await at.page.getByRole("button", { name: "Go on" }).waitFor();
  await look(at, "blow");
  await at.press("Go on");
}

async function measureSpindle(at: Workstation) {
  await at.press("Measure the spindle");
  await at.press("Fill in the simulated bar");
  await look(at, "artifact");
  await at.press("Use this drawing");
  await at.page.getByRole("img", { name: /hammer strikes 0/ }).waitFor();
  await look(at, "roving");
  await rove(at, "x", [80]);
  await rove(at, "y", [80]);
  await at.press("Store the spindle");
  await at.sees("The spindle is stored", /predicts 1 of/);
  await look(at, "stored");
  await at.press("See the tools");
}

async function cutByPrediction(at: Workstation) {
  const { page } = at;
  await at.sees("Most worth a real tap", /T2/);
  await at.sees("The spindle", "Choose a material above");
  await look(at, "table");
  await page
    .getByRole("row", { name: /T1.*Not predicted/ })
    .getByRole("link", { name: "Draw it" })
    .click();
  await page.getByRole("heading", { name: "Draw the tool" }).waitFor();
  await look(at, "drawing");
  await at.drop({ "t1.toml": DRAWING.replace('"34 mm"', '"34"') });
  await page
    .getByRole("alert")
    .filter({ hasText: /length/ })
    .waitFor();
  await at.drop({ "t1.toml": DRAWING });
  await at.sees("The prediction of Mill/T1", /joint is unknown/);
  await look(at, "assembly");

  // The file says no more than the form can, so it is changed there, and comes back the same.
  await at.press("Change the drawing");
  const nose = page.getByRole("group", { name: "Segment 3" });
  assert.equal(await nose.getByLabel("Part").inputValue(), "grip");
  await at.press("Use this drawing");
  await at.sees("The drawing", /150.*stick-out of 60/);

  await at.press("See the answer");
  await at.enterCut("7075-T6");
  await at.sees("State of the chart", /^Exact.*Predicted/);
  await at.sees("Predicted tool", /never tapped/);
  await look(at, "predicted");
  await at.visit("Remedies");
  await page.locator(".remedy svg", { hasText: "Best removal rate against overhang" }).waitFor();
  await look(at, "stick-out");
}

async function findWeakPart(at: Workstation) {
  const { page } = at;
  await at.press(/^Which part is weak/);
  await at.press("Find the weak part");
  await at.press("Choose your device");
  await at.press("Next: find the weak part");
  await at.type("Third blow", "110");
  await look(at, "heights");
  await rove(at, "x", [50, 110]);
  await page.getByText(/is the weak part in the highest peak/).waitFor();
  await page
    .getByRole("img", { name: /along x.* Cutter \d+%. Holder \d+%. Spindle \d+%/ })
    .first()
    .waitFor();
  await look(at, "shapes");
  await at.press("y at the tip");
  await at.press(/^Tap y at the tip/);
  await at.sees("Last hit", "Done");
}

/** A long square shank bends along the cutting direction alone, and gives way before its block. */
async function roveOnLathe(at: Workstation) {
  const { page } = at;
  await addTool(at, "Lathe/T1", ["operation=turning", "overhang=120 mm"]);
  await page.goto(`${at.url}#/shapes?tool=Lathe%2FT1`);
  const segment = (number: number) => page.getByRole("group", { name: `Segment ${number}` });
  await at.type("Side", "20", segment(1));
  await at.type("Length", "80", segment(2));
  await at.type("Diameter", "70", segment(2));
  await at.press("Use this drawing");
  await at.sees("Blows", /^1y at the edge2y at 100.mm3y at 160.mm$/);
  await look(at, "lathe-roving");
  await rove(at, "y", [100, 160]);
  // 0.56 (a / L^2) sqrt(E / 12 rho) is 1137 Hz in a rigid block, and less in one that gives.
  const verdict = await page.getByText(/^The tool is the weak part/).innerText();
  const hz = Number(/(\d+) Hz/.exec(verdict)?.[1]);
  assert(hz > 800 && hz < 1137, verdict);
  await page
    .getByRole("img", { name: /Tool \d+%. Holder \d+%. Turret \d+%/ })
    .first()
    .waitFor();
  await look(at, "lathe-shapes");

  const report = at.write("shapes.html", await at.download("Report"));
  await at.press("Change the drawing");
  assert.equal(await segment(1).getByLabel("Side").inputValue(), "20");
  await page.goto(`file://${report}`);
  await page.setViewportSize(PHONE);
  assert.deepEqual(await smallPrint(page), []);
}

test("a spindle is measured once, and a tool is predicted, then tapped and learnt from", () =>
  Workstation.run(async (at) => {
    const { page } = at;
    await page.addInitScript(() => localStorage.setItem("taplobe.hits", '"3"'));
    await at.serve();
    const speeds = { min_rpm: "10000 rpm", max_rpm: "16000 rpm" };
    await post(at, "machine/set", { machine: "Mill", kind: "mill", ...speeds });
    await addTool(at, TOOL, CUTTER);
    await addTool(at, SISTER, CUTTER);
    await post(at, "tools/drawing", { configuration: SISTER, assembly: DRAWING });
    await page.goto(at.url);

    await measureSpindle(at);
    await cutByPrediction(at);
    await findWeakPart(at);

    await at.visit("Answer");
    await at.sees(
      "How near the prediction was",
      /Along x.* \d\.\d% apart.*Along y.*joint was learnt/,
    );
    await at.sees("State of the chart", /^Exact(?!.*Predicted)/);
    assert.equal(await page.getByLabel("Predicted tool").count(), 0);
    await look(at, "tapped");

    const { tests } = await post(at, "db/summary", { configuration: TOOL });
    const inUse = (tests as { in_use: boolean; heights_mm: number[] }[]).filter((t) => t.in_use);
    assert.deepEqual(
      inUse.flatMap((t) => t.heights_mm),
      [0, 0, 0, 0],
    );
    const sister = await post(at, "tools/prediction", { configuration: SISTER });
    assert.deepEqual(sister.joint_from, [TOOL]);

    await roveOnLathe(at);
  }));
