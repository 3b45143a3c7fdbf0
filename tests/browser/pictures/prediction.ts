import { settle } from "../support/phone";
import { sourceFile, taplobe } from "../support/program";
import { post } from "../support/shop";
import { answerIn } from "../support/tools";
import type { Workstation } from "../support/workstation";
import { keep } from "./album";

const [ARTIFACT, TOOL] = ["Simulated mill/Spindle artifact", "Simulated mill/T1"];

function tap(
  { database }: Workstation,
  machine: string,
  tool: string,
  axes: string,
  height: string,
) {
  const how = ["--axes", axes, "--hits", "3", "--height", height];
  taplobe("measure", machine, ...how, "--save", tool, "--db", database);
}

/** The guide's library, on a machine whose spindle is stored. */
async function stockMill(workstation: Workstation) {
  const [machine, db] = ["Simulated mill", ["--db", workstation.database]];
  await post(workstation, "machine/set", { machine, min_rpm: "10000 rpm", max_rpm: "16000 rpm" });
  for (const axes of ["x", "y"]) {
    tap(workstation, "spindle-artifact", ARTIFACT, axes, "0mm");
    tap(workstation, "spindle-artifact", ARTIFACT, axes, "0mm,80mm");
  }
  const artifact = sourceFile("config/assemblies/artifact.toml");
  taplobe("machine", "spindle", machine, `db:${ARTIFACT}`, "--from", artifact, ...db);
  taplobe("tools", "import", sourceFile("config/cam/shrink-fit.json"), "--machine", machine, ...db);
}

/** A card's document, from its headline to its first row of pictures. */
async function headlineAndPictures({ page }: Workstation) {
  const MARGIN_PX = 12;
  await page.locator(".picture").first().waitFor();
  await settle(page);
  const top = await page.locator(".document .prominent").boundingBox();
  const whole = await page.locator(".document").boundingBox();
  const foot = await page.locator(".document > figure").first().boundingBox();
  if (!top || !whole || !foot) {
    throw new Error("The answer has no headline or no picture.");
  }
  const [width, height] = [whole.width, foot.y + foot.height - top.y];
  const [x, y] = [whole.x - MARGIN_PX, top.y - MARGIN_PX];
  const clip = { x, y, width: width + 2 * MARGIN_PX, height: height + 2 * MARGIN_PX };
  return page.screenshot({ clip, fullPage: true });
}

export async function picturePrediction(workstation: Workstation) {
  const { page } = workstation;
  await workstation.serve();
  await stockMill(workstation);
  await page.goto(workstation.url);
  await workstation.chooseMaterial("7075-T6");
  await workstation.sees("Tools of Simulated mill", /(rpm.*){9}/);
  await settle(page);
  keep("predicted-tools.png", await page.locator(".machine-tools").screenshot());

  tap(workstation, "spindle-end-mill", TOOL, "y", "0mm");
  for (const height of ["0mm", "0mm,50mm", "0mm,110mm"]) {
    tap(workstation, "spindle-end-mill", TOOL, "x", height);
  }
  await page.goto(`${workstation.url}#/shapes?tool=${encodeURIComponent(TOOL)}`);
  keep("shapes.png", await headlineAndPictures(workstation));
  await answerIn(workstation, "7075-T6");
  await workstation.visit("Remedies");
  keep("stick-out.png", await headlineAndPictures(workstation));
}
