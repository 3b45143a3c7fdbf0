#!/usr/bin/env node
// Makes every picture in docs/images from the built program. Arguments name the sets to make.

import { keep } from "./pictures/album";
import { kit, lobes, placement } from "./pictures/drawings";
import { pictureJob } from "./pictures/job";
import { picturePrediction } from "./pictures/prediction";
import { pictureToolTable } from "./pictures/shop";
import { pictureDirections, pictureHits } from "./pictures/tapping";
import { Workstation } from "./support/workstation";

function draw(workstation: Workstation) {
  keep("kit.svg", kit());
  keep("pickup.svg", placement());
  keep(
    "lobes.svg",
    lobes((name, text) => workstation.write(name, text)),
  );
  return Promise.resolve();
}

const SETS = {
  drawings: draw,
  directions: pictureDirections,
  hits: pictureHits,
  job: pictureJob,
  prediction: picturePrediction,
  tools: pictureToolTable,
};

async function main(wanted: string[]) {
  const unknown = wanted.find((name) => !(name in SETS));
  if (unknown) {
    throw new Error(`There is no set "${unknown}". Name any of: ${Object.keys(SETS).join(", ")}.`);
  }
  for (const [name, make] of Object.entries(SETS)) {
    if (wanted.length === 0 || wanted.includes(name)) {
      // Grey edges on letters, where coloured ones would use up the palette.
      await Workstation.run(make, ["--disable-lcd-text"]);
    }
  }
}

main(process.argv.slice(2)).catch((failure: unknown) => {
  console.error(failure);
  process.exit(1);
});
