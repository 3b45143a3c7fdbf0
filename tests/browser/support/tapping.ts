import { freeUdpPort, Hammer, rigText } from "./hammer";
import type { Workstation } from "./workstation";

/** Opens the workstation on a new configuration, ready for the first hit along x. */
export async function startTapping(workstation: Workstation, hits = "5") {
  const port = await freeUdpPort();
  const hammer = new Hammer(port);
  const rig = workstation.write("rig.toml", rigText(port));
  await workstation.open("--rig", rig);
  await workstation.create("Mill", "Cutter");
  await workstation.press("Next: tap x");
  await workstation.page.getByText("Options").click();
  await workstation.page.getByLabel("Good hits wanted").selectOption(hits);
  await workstation.press("Start tapping");
  await workstation.sees("Last hit", "Tap now");
  return { hammer, rig };
}

/** Hits, and waits until the hit is stored as number `count` of the test. */
export async function strike(
  { page }: Workstation,
  hammer: Hammer,
  count: number,
  bounces = false,
) {
  hammer.hit(bounces);
  await page
    .getByLabel("Hits", { exact: true })
    .getByRole("listitem")
    .nth(count - 1)
    .waitFor();
}
