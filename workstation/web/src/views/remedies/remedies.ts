// Every remedy, in the order shown. A new one is a panel and a row here.

import type { FunctionComponent } from "preact";
import { LatheStickOut } from "../predict/LatheStickOut";
import { StickOut, WeakPart } from "../predict/StickOut";
import { Direction, Insert, Speed, Teeth, Width } from "./ShopRemedies";
import { Absorber, FlexibleTool, ModeChange, Orientation, Scale, UnevenCutter } from "./Studies";

export interface Remedy {
  title: string;
  text: string;
  Panel: FunctionComponent;
  only?: "milling" | "turning";
}

export const IN_THE_SHOP: Remedy[] = [
  {
    title: "Another stick-out",
    text: "Mostly shorter, now and then longer",
    Panel: StickOut,
    only: "milling",
  },
  {
    title: "Another stick-out",
    text: "As short as the part allows",
    Panel: LatheStickOut,
    only: "turning",
  },
  { title: "Another speed", text: "The speeds that cut deepest", Panel: Speed },
  { title: "Another width", text: "Narrower and deeper", Panel: Width, only: "milling" },
  {
    title: "Another direction",
    text: "Climb or not, along x or y",
    Panel: Direction,
    only: "milling",
  },
  {
    title: "Another direction",
    text: "Set the edge at another angle",
    Panel: Orientation,
    only: "turning",
  },
  { title: "Another cutter", text: "Fewer or more teeth", Panel: Teeth, only: "milling" },
  { title: "Uneven cutter", text: "Unequal pitch or helix", Panel: UnevenCutter, only: "milling" },
  {
    title: "Another insert",
    text: "Nose radius and entering angle",
    Panel: Insert,
    only: "turning",
  },
  {
    title: "Which part is weak",
    text: "Cutter, holder or spindle",
    Panel: WeakPart,
    only: "milling",
  },
  { title: "Which part is weak", text: "Tool, holder or turret", Panel: WeakPart, only: "turning" },
];

export const FOR_THE_BUILDER: Remedy[] = [
  { title: "Stiffen or damp", text: "Which mode to change, and how", Panel: ModeChange },
  { title: "Absorber", text: "A tuned mass on the tool", Panel: Absorber },
  {
    title: "Orientation",
    text: "The depth at each angle of feed",
    Panel: Orientation,
    only: "milling",
  },
  { title: "Flexible tool", text: "A soft, damped mounting", Panel: FlexibleTool },
  { title: "Scale model", text: "From a model to the machine", Panel: Scale },
];
