// What scripts and the page rely on. With TAPLOBE_RECORD=FILE, this writes to that file what the
// program offers beyond the lists in tests/released, which is how each release's list is made.

import assert from "node:assert/strict";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { commandLines } from "./support/commands";
import { PageTypes } from "./support/page_types";
import { Background, help, sourceFile, taplobe } from "./support/program";
import { ask, filesForTour, tour, type Exchange } from "./support/tour";

/** What each command takes and gives, and each route: sets of words, by a heading. */
class Offered extends Map<string, Set<string>> {
  add(heading: string, words: Iterable<string>) {
    this.set(heading, new Set([...(this.get(heading) ?? []), ...words]));
  }

  /** The headings and words that `other` lacks. */
  beyond(other: Offered): Record<string, string> {
    const lists = [...this].flatMap(([heading, words]) => {
      const more = [...words].filter((word) => !other.get(heading)?.has(word)).sort();
      return more.length > 0 || !other.has(heading) ? [[heading, more.join(" ")] as const] : [];
    });
    return Object.fromEntries(lists);
  }
}

/** The path of every key, as in `points[].depth_mm`. */
function keysOf(value: unknown, path = ""): string[] {
  if (Array.isArray(value)) {
    return [...new Set(value.flatMap((item) => keysOf(item, `${path}[]`)))];
  }
  return Object.entries(typeof value === "object" ? (value ?? {}) : {}).flatMap(([key, member]) => {
    const here = path ? `${path}.${key}` : key;
    // Which kinds of block a document holds is its wording, and not promised.
    return [here, ...(key === "answer" || key === "evidence" ? [] : keysOf(member, here))];
  });
}

/** The flags of a command and of those below it, and the extensions that `-o` takes. */
function addFlags(offered: Offered, command: string[]) {
  const page = help(...command);
  const flags = page.match(/(?<=^ {2}(?:-\w,)?)--?[a-z][\w-]*/gm) ?? [];
  const outputs = /--output FILE[^]*?may be repeated/.exec(page)?.[0].match(/\.[a-z]\w*/g) ?? [];
  offered.add(["flags of taplobe", ...command].join(" "), [...flags, ...outputs]);
  const below = /^(?:Commands|Subcommands):\n([^]*?)(?:\n\n|$(?![^]))/m.exec(page)?.[1] ?? "";
  for (const name of below.match(/(?<=^ {2})[a-z][\w-]*/gm) ?? []) {
    addFlags(offered, [...command, name]);
  }
}

/** The keys that a route heeds: those for which it refuses an object, by name. */
async function heededKeys(address: string, { route, values, upload }: Exchange) {
  const heeded = [];
  for (const key of Object.keys(values ?? {})) {
    // A query has only text, so there it is enough that some text is refused.
    const spoilt = { ...values, [key]: upload ? "?/?" : { not: "a value" } };
    const { status, reply } = await ask(address, { route, values: spoilt, upload });
    if (status === 400 && (upload ?? String(reply.error).includes(`${key}: `))) {
      heeded.push(key);
    }
  }
  return heeded;
}

function promised() {
  const folder = sourceFile("tests/released");
  const all = new Offered();
  for (const release of readdirSync(folder)) {
    const lists = JSON.parse(readFileSync(join(folder, release), "utf8")) as Record<string, string>;
    for (const [heading, words] of Object.entries(lists)) {
      all.add(heading, words.split(" ").filter(Boolean));
    }
  }
  return all;
}

/** The type that the page gives to a route's reply, where it is not `Report`. */
const PAGE_TYPES: Partial<Record<string, string | null>> = {
  about: "About",
  materials: "Lists.materials",
  devices: "Lists.devices",
  "db/list": "Listing",
  "db/set": "Summary",
  "db/summary": "Summary",
  "db/remove": null,
  "db/restore": null,
  refit: null,
  fit: "Fit",
  "lobes/preview": "Preview",
  lobes: "Lobes",
  check: "Check",
  validate: "Verdict",
  "live/report": "Report",
  "event:live": "Events.live",
  "event:levels": "Events.levels",
  "event:changed": "Events.changed",
  "event:progress": "Events.progress",
};

/** The same for the types of shop_types.ts. */
const SHOP_TYPES: Partial<Record<string, string>> = {
  "machine/set": "Machine",
  "machine/list": "Machines",
  "cut/save": "StoredCut",
  "cut/approve": "StoredCut",
  "cut/list": "CutList",
  "cut/withdraw": "CutList",
  "cut/remove": "CutList",
  "tools/list": "ToolList",
  "tools/recompute": "ToolList",
};

/** And for those of predict_types.ts. */
const PREDICT_TYPES = { "tools/drawing": "DrawingReport", "tools/prediction": "Prediction" };

function assertTypesHold(file: string, byRoute: typeof SHOP_TYPES, exchanges: Exchange[]) {
  const types = new PageTypes(file);
  const mismatches = exchanges.flatMap(({ route, reply }) => {
    const name = byRoute[route];
    return name ? types.mismatches(name, reply).map((line) => `${route}: ${line}`) : [];
  });
  assert.deepEqual([...new Set(mismatches)], []);
  assert.deepEqual(types.neverSent(), []);
}

function assertPageTypesHold(exchanges: Exchange[]) {
  const types = new PageTypes();
  const mismatches = exchanges.flatMap(({ route, reply }) => {
    const name =
      route in PAGE_TYPES ? PAGE_TYPES[route] : route.startsWith("live") ? "Live" : "Report";
    return name ? types.mismatches(name, reply).map((line) => `${route}: ${line}`) : [];
  });
  assert.deepEqual([...new Set(mismatches)], []);
  // These need slow work, a calibration, attached hardware or a squeal.
  const rare = /^(Events\.progress|Block\.verbatim|Lists\.devices|Verdict\.squeals)/;
  const unsent = types.neverSent().filter((name) => !rare.test(name));
  assert.deepEqual(unsent, []);
}

test("a value that is not of its type is noticed", () => {
  const types = new PageTypes();
  const live = { serial: 1, run: 1, running: true };
  assert.deepEqual(types.mismatches("Live", { ...live, unknown: 1 }), []);
  for (const wrong of [
    { run: undefined },
    { run: "1" },
    { phase: "idle" },
    { device: null },
    { hits: [{ accepted: 1, reason: "" }] },
  ]) {
    assert.equal(types.mismatches("Live", { ...live, ...wrong }).length, 1, JSON.stringify(wrong));
  }
});

test("the interface", async (context) => {
  const folder = mkdtempSync(join(tmpdir(), "taplobe-"));
  const server = new Background("serve", "--port", "0", "--db", join(folder, "served"));
  try {
    const offered = new Offered();
    addFlags(offered, []);
    filesForTour(folder).forEach((words) => taplobe(...words));
    for (const { name, words } of commandLines(folder)) {
      offered.add(`JSON of taplobe ${name}`, keysOf(taplobe(...words)));
    }
    const address = await server.address;
    const exchanges = await tour(address, folder);
    for (const exchange of exchanges) {
      // The answer to an order holds whatever the live state is just then; `live` has it all.
      const keys = /^live\/(?!report)|^event:live/.test(exchange.route)
        ? []
        : keysOf(exchange.reply);
      offered.add(`reply of ${exchange.route}`, keys);
      if (exchange.values) {
        offered.add(`request to ${exchange.route}`, await heededKeys(address, exchange));
      }
    }
    if (process.env.TAPLOBE_RECORD) {
      const added = JSON.stringify(offered.beyond(promised()), null, 1);
      writeFileSync(process.env.TAPLOBE_RECORD, `${added}\n`);
    }
    await context.test("keeps every released flag, route and key", () =>
      assert.deepEqual(promised().beyond(offered), {}),
    );
    await context.test("sends what the page's types say", () => assertPageTypesHold(exchanges));
    await context.test("and what its types for the shop say", () =>
      assertTypesHold("shop_types.ts", SHOP_TYPES, exchanges),
    );
    await context.test("and those for predictions", () =>
      assertTypesHold("predict_types.ts", PREDICT_TYPES, exchanges),
    );
  } finally {
    await server.end();
    rmSync(folder, { recursive: true });
  }
});
