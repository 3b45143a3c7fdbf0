import { ShorterByRule } from "../remedies/ShopRemedies";
import { StickOut } from "./StickOut";
import { latheTool } from "./wording";

/** The study takes the tool to bend along both x and y, which only a bar does. */
export function LatheStickOut() {
  return latheTool.value === "bar" ? <StickOut /> : <ShorterByRule />;
}
