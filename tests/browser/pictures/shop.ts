import { settle } from "../support/phone";
import { addTool, modelText, post } from "../support/shop";
import type { Workstation } from "../support/workstation";
import { keep } from "./album";

/** Number, name, holder, diameter and stick-out in mm, teeth, and the mode's Hz and N/m if tapped. */
const TOOLS = [
  [1, "16 mm rougher", "Side lock 16", 16, 45, 4, 1150, 4e7],
  [2, "12 mm end mill", "ER32", 12, 40, 3, 1400, 2e7],
  [5, "12 mm long reach", "Shrink 12", 12, 70, 4, 950, 9e6],
  [10, "8 mm ball nose", "ER20", 8, 32, 2, 0, 0],
] as const;

/** An invented machine, with a tool in each state that the table shows. */
export async function stockShop(workstation: Workstation) {
  await workstation.serve();
  const limits = { kind: "mill", max_rpm: "12000 rpm", max_power: "15 kW" };
  await post(workstation, "machine/set", { machine: "Mill 1", ...limits });
  for (const [number, name, holder, diameter, overhang, teeth, hz, stiffness] of TOOLS) {
    const sizes = [`diameter=${diameter} mm`, `overhang=${overhang} mm`, `teeth=${teeth}`];
    const facts = [`tool_number=${number}`, `holder=${holder}`, "feed_per_tooth=0.06 mm", ...sizes];
    await addTool(workstation, `Mill 1/${name}`, facts, hz ? modelText(hz, stiffness) : undefined);
  }
  for (const [name, cut_name] of [
    ["16 mm rougher", "slot"],
    ["16 mm rougher", "half"],
    ["12 mm end mill", "finishing"],
    ["12 mm long reach", "half"],
  ] as const) {
    const cut = { configuration: `Mill 1/${name}`, cut_name, material: "4140" };
    await post(workstation, "cut/approve", { ...cut, by: "Ana" });
  }
  await addTool(workstation, "Mill 1/12 mm long reach", [], modelText(870, 7e6));
  await post(workstation, "tools/recompute", {});
}

export async function pictureToolTable(workstation: Workstation) {
  const { page } = workstation;
  await stockShop(workstation);
  await page.setViewportSize({ width: 1366, height: 770 });
  await page.goto(workstation.url);
  await workstation.sees("Tools of Mill 1", "Undermined");
  await settle(page);
  keep("tool-table.png", await page.screenshot());
}
