import assert from "node:assert/strict";
import { test } from "node:test";
import { TOOL } from "./support/hammer";
import { taplobe } from "./support/program";
import { startTapping, strike } from "./support/tapping";
import { Workstation } from "./support/workstation";

interface Fit {
  modes: { frequency_hz: number; stiffness_n_per_m: number }[];
}

test("a tap test survives a bounce, an undo, a reload and a killed server", () =>
  Workstation.run(async (workstation) => {
    const { page, database } = workstation;
    await page.addInitScript(() => {
      window.OscillatorNode = class extends OscillatorNode {
        override start(when?: number) {
          document.documentElement.dataset.sound = this.type;
          super.start(when);
        }
      };
    });
    const lastSound = () => page.locator("html").getAttribute("data-sound");
    const { hammer, rig } = await startTapping(workstation);

    await strike(workstation, hammer, 1);
    await workstation.sees("Last hit", /Accepted.*Hit 1, 200\sN/);
    assert.equal(await lastSound(), "sine");

    await strike(workstation, hammer, 2, true);
    await workstation.sees("Last hit", /Rejected.*(double|twice|bounce)/i);
    await workstation.sees("Good hits", "1 of 5");
    assert.equal(await lastSound(), "square");

    await strike(workstation, hammer, 3);
    await workstation.sees("Good hits", "2 of 5");
    await workstation.press("Undo last hit");
    await workstation.sees("Good hits", "1 of 5");

    // This hit lands while no page is open.
    await page.goto("about:blank");
    hammer.hit();
    await page.goto(`${workstation.url}#/tap/x`);
    await workstation.sees("Good hits", "2 of 5");
    await strike(workstation, hammer, 4);
    await page.reload();
    await workstation.sees("Good hits", "3 of 5");

    await workstation.killServer();
    await page.getByText("The connection is lost").waitFor();
    await workstation.serve("--rig", rig);
    await page.getByText("4 hits are kept").waitFor();
    await workstation.press("Go on tapping");
    await workstation.sees("Last hit", "Tap now");
    await workstation.sees("Good hits", "3 of 5");
    await strike(workstation, hammer, 5);
    await strike(workstation, hammer, 6);
    await workstation.sees("Last hit", "Done");

    await page.keyboard.press("u");
    await workstation.sees("Good hits", "4 of 5");
    await strike(workstation, hammer, 6);
    await workstation.sees("Last hit", "Done");
    hammer.close();

    const stored = ["db:Mill/Cutter", "--db", database];
    assert.equal((taplobe("frf", ...stored) as { hits_used: number }).hits_used, 5);
    const [mode] = (taplobe("fit", ...stored) as Fit).modes;
    assert(mode);
    assert(Math.abs(mode.frequency_hz / TOOL.frequencyHz - 1) < 1e-3);
    assert(Math.abs(mode.stiffness_n_per_m / TOOL.stiffness - 1) < 0.02);
  }));

test("the shaker's stop button is in view everywhere, and stops it", () =>
  Workstation.run(async (workstation) => {
    const { page } = workstation;
    await page.setViewportSize({ width: 820, height: 600 });
    await workstation.open();
    await workstation.press("Try the simulated machine");
    await workstation.press("Shaker");
    await workstation.type("Duration", "120");
    await workstation.press("Start the shaker");
    const stop = page.getByRole("button", { name: "Stop the shaker" });
    for (const view of ["Tap x", "Configuration", "Database", "Listen"]) {
      await workstation.visit(view);
      const box = await stop.boundingBox();
      assert(box && box.y >= 0 && box.y + box.height <= 600, view);
    }
    await page.reload();
    await stop.click();
    await workstation.visit("Tap x");
    await page.getByText("The shaker was stopped before the end").waitFor();
  }));

test("the shaker stops with no request to spare, and when its tab is closed", () =>
  Workstation.run(async (workstation) => {
    const { page } = workstation;
    await workstation.open();
    await workstation.press("Try the simulated machine");
    await workstation.press("Shaker");
    await workstation.type("Duration", "600");
    await workstation.press("Start the shaker");
    // As when the browser's six connections all wait for computations.
    await page.route("**/api/live/stop", () => undefined);
    await workstation.press("Stop the shaker");
    await page.getByText("The shaker was stopped before the end").waitFor();

    await workstation.press("Start the shaker");
    await page.getByRole("button", { name: "Stop the shaker" }).waitFor();
    const other = await workstation.openAnother();
    await other.getByRole("button", { name: "Stop the shaker" }).waitFor();
    await page.close();
    await other.getByRole("button", { name: "Stop the shaker" }).waitFor({ state: "detached" });
    const state = (await (await fetch(`${workstation.url}api/live`)).json()) as { error: string };
    assert.match(state.error, /page that started it was closed/);
  }));
