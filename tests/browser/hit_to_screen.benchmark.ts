#!/usr/bin/env node
// The time from the last sample of a hit's record to the frame that shows its verdict. The device,
// the server and the browser all run on this computer, and share its clock.
import type { Page } from "playwright-core";
import { startTapping } from "./support/tapping";
import { Workstation } from "./support/workstation";

const HITS = 20;

interface LastHit {
  time_s: number;
  record_end_s: number;
}

/** Resolves to the time at which the frame after the sign's change has been drawn. */
function drawn(page: Page, text: string) {
  return page.getByLabel("Last hit").evaluateHandle(
    (sign, wanted) => ({
      at: new Promise<number>((resolve) => {
        const observer = new MutationObserver(() => {
          if (sign.textContent.includes(wanted)) {
            observer.disconnect();
            requestAnimationFrame(() => setTimeout(() => resolve(Date.now())));
          }
        });
        observer.observe(sign, { subtree: true, childList: true, characterData: true });
      }),
    }),
    text,
  );
}

void Workstation.run(async (workstation) => {
  const { page } = workstation;
  const { hammer } = await startTapping(workstation, "12");
  const delays: number[] = [];
  for (let count = 0; count < HITS; ++count) {
    const number = 1 + (count % 10);
    const watch = await drawn(page, `Hit ${number},`);
    const peakMs = hammer.hit();
    const shownMs = await watch.evaluate(({ at }) => at);
    const { last_hit: hit } = (await (await fetch(`${workstation.url}api/live`)).json()) as {
      last_hit: LastHit;
    };
    delays.push(shownMs - peakMs - 1e3 * (hit.record_end_s - hit.time_s));
    if (number === 10) {
      await workstation.press("Pause");
      await workstation.press("Start afresh");
      await workstation.sees("Last hit", "Tap now");
    }
  }
  hammer.close();
  delays.sort((a, b) => a - b);
  const at = (share: number) => (delays[Math.ceil(share * HITS) - 1] ?? NaN).toFixed(0);
  console.log(
    `Record's end to verdict on screen, ${HITS} hits: ` +
      `median ${at(0.5)} ms, 90% within ${at(0.9)} ms, worst ${at(1)} ms`,
  );
});
