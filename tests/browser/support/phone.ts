import assert from "node:assert/strict";
import { join } from "node:path";
import type { Page } from "playwright-core";

export const PHONE = { width: 390, height: 844 };

/** Runs in the page. Tables and links within a sentence are the only exceptions. */
function flawsOnScreen(): string[] {
  const LEAST_TARGET_PX = 40;
  const { clientWidth: width, scrollWidth } = document.documentElement;
  const flaws = scrollWidth > width ? [`The page is ${scrollWidth} px wide`] : [];
  const name = (part: Element) =>
    `<${part.localName} class="${part.getAttribute("class") ?? ""}"> ${part.getAttribute("aria-label") ?? part.textContent.slice(0, 40)}`;
  for (const part of document.querySelectorAll("body *:not(svg *, .unseen, .uplot *)")) {
    const box = part.getBoundingClientRect();
    if (!part.checkVisibility() || box.width * box.height <= 1) {
      continue;
    }
    const inTable = part.parentElement?.closest(".table, pre");
    if (!inTable && (box.left < -0.5 || box.right > width + 0.5)) {
      flaws.push(`Off the screen: ${name(part)}`);
    }
    const inSentence = getComputedStyle(part).display === "inline";
    const target = part.matches("input") ? (part.closest(".input, label") ?? part) : part;
    const size = target.getBoundingClientRect();
    if (
      part.matches("a, button, summary, input, select") &&
      !inSentence &&
      Math.min(size.width, size.height) < LEAST_TARGET_PX
    ) {
      flaws.push(`${Math.round(size.width)} by ${Math.round(size.height)} px: ${name(part)}`);
    }
    if (
      part.matches("h1, h2, button, nav a, .figure-value") &&
      part.scrollWidth > part.clientWidth + 1
    ) {
      flaws.push(`Spills out: ${name(part)}`);
    }
  }
  for (const text of [...document.querySelectorAll(".sign h2, nav a")].flatMap((part) => [
    ...part.childNodes,
  ])) {
    for (const word of text instanceof Text ? text.data.matchAll(/\w+/g) : []) {
      const letters = new Range();
      letters.setStart(text as Text, word.index);
      letters.setEnd(text as Text, word.index + word[0].length);
      if (letters.getClientRects().length > 1) {
        flaws.push(`Broken over two lines: ${word[0]}`);
      }
    }
  }
  return flaws.slice(0, 12);
}

/** Words in the server's pictures that are too small to read, or cut off. */
export function smallPrint(page: Page): Promise<string[]> {
  return page.evaluate(() =>
    [
      ...document.querySelectorAll<SVGTextElement>("figure > svg text, figure > div > svg text"),
    ].flatMap((text) => {
      const LEAST_FONT_PX = 10;
      const box = text.getBoundingClientRect();
      const frame = text.ownerSVGElement?.getBoundingClientRect() ?? box;
      const { a = 0, b = 0 } = text.getScreenCTM() ?? {};
      const fontPx = Math.hypot(a, b) * parseFloat(getComputedStyle(text).fontSize);
      const cutOff = box.left < frame.left - 1 || box.right > frame.right + 1;
      return box.width > 0 && text.checkVisibility() && (cutOff || fontPx < LEAST_FONT_PX)
        ? `${cutOff ? "Cut off" : `${fontPx.toFixed(1)} px`}: ${text.textContent}`
        : [];
    }),
  );
}

/** What is wrong with the screen on a phone. With TAPLOBE_SCREENS=FOLDER, it is pictured there. */
export async function phoneFlaws(page: Page, screen: string): Promise<string[]> {
  assert.deepEqual(page.viewportSize(), PHONE);
  // Charts take their size a frame after their box does.
  await page.evaluate(
    () => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))),
  );
  if (process.env.TAPLOBE_SCREENS) {
    const path = join(process.env.TAPLOBE_SCREENS, `${screen.replace(/\W+/g, "-")}.png`);
    await page.screenshot({ path, fullPage: true });
  }
  const flaws = [...(await page.evaluate(flawsOnScreen)), ...(await smallPrint(page))];
  return flaws.map((flaw) => `${screen}: ${flaw}`);
}

/** Until nothing on the page is being worked out. */
export async function settle(page: Page) {
  const AT_REST_MS = 400;
  const busy = page.locator("main .spinner, main [aria-busy=true]");
  do {
    await busy.first().waitFor({ state: "detached" });
    await page.waitForTimeout(AT_REST_MS);
  } while ((await busy.count()) > 0);
}
