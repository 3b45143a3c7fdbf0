import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { listen, textFrame } from "./events";
import { freeUdpPort, rigText } from "./hammer";
import { sourceFile } from "./program";

// A script's visit to every route of a server, with every key that a request can carry.

export type Values = Record<string, unknown>;

export interface Exchange {
  /** After /api/, or `event:NAME` for what the WebSocket sent. */
  route: string;
  /** What was sent; null for a GET. */
  values: Values | null;
  /** Whether the body was a file, with the values in the query. */
  upload?: Buffer;
  reply: unknown;
}

export async function ask(address: string, { route, values, upload }: Omit<Exchange, "reply">) {
  const query = upload
    ? `?${new URLSearchParams(values as Record<string, string>).toString()}`
    : "";
  const response = await fetch(`${address}api/${route}${query}`, {
    method: values ? "POST" : "GET",
    body: upload ? new Uint8Array(upload) : values && JSON.stringify(values),
  });
  return { status: response.status, reply: (await response.json()) as Values };
}

const text = (file: string) => readFileSync(sourceFile(`config/${file}`), "utf8");
const RIG = '[device]\ndriver = "simulated"\nmachine = "three-mode-tool"\ndouble_hits = "0 %"\n';
const MILL = { configuration: "mill/tool" };
const LATHE = { configuration: "lathe/bar" };

class Tour {
  readonly exchanges: Exchange[] = [];
  private readonly milling = { ...MILL, cut: text("cuts/end-mill.toml") };
  private readonly turning = { ...LATHE, cut: text("studies/plunge.toml") };

  constructor(
    private readonly address: string,
    private readonly folder: string,
  ) {}

  private async visit(route: string, values: Values | null, upload?: Buffer) {
    const { status, reply } = await ask(this.address, { route, values, upload });
    assert.equal(status, 200, `${route}: ${JSON.stringify(reply)}`);
    this.exchanges.push({ route, values, upload, reply });
    return reply;
  }

  private async until(reached: (state: Values) => unknown) {
    for (const deadline = Date.now() + 120_000; ; ) {
      assert.ok(Date.now() < deadline, `Never reached: ${reached.toString()}`);
      const { reply } = await ask(this.address, { route: "live", values: null });
      if (reached(reply)) {
        return this.visit("live", null);
      }
      assert.ok(reply.running, JSON.stringify(reply.error));
      await setTimeout(50);
    }
  }

  async database() {
    for (const route of ["about", "materials", "devices"]) {
      await this.visit(route, null);
    }
    await this.visit("db/set", { ...MILL, attributes: ["overhang=60mm"], new: true });
    await this.visit("db/set", { ...LATHE, attributes: ["holder=VDI 40"] });
    const model = Buffer.from(text("studies/one-mode.toml"));
    await this.visit("db/add", { ...LATHE, name: "bar.toml" }, model);
    const tap = readFileSync(join(this.folder, "y.csv"));
    const how = { axes: "y", workpiece: false, operator: "A", function: "1", use_rig: false };
    const file = { name: "y.csv", sizes: tap.length, columns: "", rate_hz: 1000 };
    await this.visit("db/add", { ...MILL, ...file, ...how }, tap);
    await this.visit("db/list", { filters: ["overhang>50mm"], removed: false });
    await this.visit("db/remove", { ...LATHE, id: "2" });
    await this.visit("db/restore", { ...LATHE, id: "2" });
  }

  async measuring() {
    await this.visit("live/levels", { rig: RIG });
    const test = { ...MILL, rig: RIG, operator: "A", notes: "B" };
    await this.visit("live/tap", { ...test, axes: "x", hits: 2, fresh: true });
    await this.until((state) => state.phase === "done");
    await this.visit("live/more", {});
    await this.visit("live/undo", {});
    await this.visit("live/finish", {});
    await this.visit("live/tap", { ...test, axes: "45deg", hits: 5 });
    const { run } = await this.until((state) => state.hits_used);
    await this.visit("live/stop", { run });
    const { tests } = await this.visit("db/summary", MILL);
    await this.visit("db/remove", { ...MILL, id: (tests as Values[]).at(-1)?.id });

    const spare = { ...test, configuration: "mill/spare" };
    await this.visit("db/set", spare);
    const drive = { signal: "burst-random", band_hz: [100, 3000], level: 0.5, force_limit_n: 50 };
    await this.visit("live/shaker", { ...spare, ...drive, axes: "x", duration_s: 3 });
    await this.until((state) => state.phase === "done");
    await this.visit("live/shaker", { ...spare, duration_s: 300 });
    await this.visit("live/stop", {});
    await this.visit("live/levels", { rig: '[[channel]]\nquantity = "sound"\n' });
    await this.until((state) => state.error);
  }

  async sensors() {
    const figures = {
      sensitivity: "10 mV/g",
      mass: "0.7 g",
      serial: "1",
      calibrated: "2020-03-14",
    };
    await this.visit("sensor/set", { sensor: "Tip", kind: "acceleration", ...figures, new: false });
    await this.visit("sensor/list", {});
    await this.visit("sensor/remove", { sensor: "Tip" });
    await this.visit("live/calibrate-delay", { rig: RIG });
    await this.visit("live/calibrate-mass", { rig: RIG, mass_kg: 1, hits: 2, axes: "x" });
    const { run } = await this.until((state) => state.calibration);
    await this.visit("sensor/calibrate", { sensor: "Practice", run });
    await this.visit("live/levels", { rig: rigText(await freeUdpPort()) });
    await this.until((state) => state.silence);
    await this.visit("live/stop", {});
  }

  async answers() {
    await this.visit("frf", { ...MILL, format: null });
    await this.visit("refit", { ...MILL, band_hz: [300, 2800], modes: 3 });
    await this.visit("refit", { ...MILL, add_hz: 1500, axes: "x", remove_mode: 1 });
    await this.visit("refit", MILL);
    await this.visit("fit", MILL);
    await this.visit("db/show", MILL);
    const chart = { ...this.milling, speeds: "9000:13000:9", units: "inch", updated: false };
    await this.visit("lobes/preview", chart);
    await this.visit("lobes", { ...chart, method: "exact" });
    await this.visit("lobes", { ...this.turning, speeds: "2000:4000:9" });
    await this.visit("check", { ...this.milling, rpm: 12000, depth_mm: 20, method: "auto" });
    await this.visit("study/cutter", { ...this.milling, speeds: "9000" });

    const study = { ...this.turning, speeds: "2000:4000:5" };
    await this.visit("db/compare", { ...study, configurations: ["lathe/bar", "mill/tool"] });
    await this.visit("study/modes", { ...study, depth_mm: 0.3 });
    await this.visit("study/orientation", study);
    await this.visit("study/absorber", { ...study, mass_kg: 0.5 });
    await this.visit("study/flexible-tool", { ...study, mass_kg: 0.05, deflection_mm: 0.1 });
    const materials = { model_material: "steel", machine_material: "steel" };
    await this.visit("study/scale", { ...study, ratio: 2, ...materials });
  }

  async cuts() {
    const cut = { ...this.turning, rpm: 3000, depth_mm: 2 };
    const sound = readFileSync(join(this.folder, "cut.wav"));
    // Stated to lie between two pockets, so that better speeds are found.
    await this.visit("validate", { ...cut, rpm: 3250, depth_mm: 0.6, name: "cut.wav" }, sound);
    const heard = { chatter: true, chatter_hz: 215, date: "2024-03-17", note: "A" };
    await this.visit("trial/add", { ...cut, ...heard });
    await this.visit("trial/learn", { ...this.turning, speeds: "2000:4000:9" });
    await this.visit("db/summary", LATHE);

    const milled = { ...this.milling, rpm: 12000, depth_mm: 1 };
    await this.visit("live/idle", { ...milled, rig: RIG });
    const { id: idle } = (await this.until((state) => state.idle)).idle as Values;
    await this.visit("idle/forecast", { ...milled, idle });
    await this.visit("live/listen", { ...milled, rig: RIG, idle });
    await this.until((state) => state.phase === "done");
    await this.visit("live/report", {});
    await this.visit("trial/add", { ...milled, radial_depth_mm: 3.6, chatter: false });
    const spindle = { readings: ["0.05mm=0.7kW", "0.1mm=0.85kW", "0.2mm=1.15kW"], idle: "0.5kW" };
    await this.visit("coefficients/power", { ...milled, ...spindle, efficiency: 0.9, save: false });
    await this.visit("trial/add", {
      ...milled,
      material: "7075",
      feed_angle_deg: 90,
      chatter: false,
    });
    await this.visit("trial/learn", { ...this.milling, speeds: "11000:13000:5" });
    await this.visit("db/summary", MILL);
  }

  async shop() {
    const speeds = { min_rpm: "50 rpm", max_rpm: "4000 rpm" };
    const power = { max_power: "11 kW", max_torque: "90 N m", power_curve: ["9 kW at 4000 rpm"] };
    await this.visit("machine/set", { machine: "lathe", kind: "lathe", ...speeds, ...power });
    await this.visit("machine/list", {});
    const cut =
      'operation = "boring"\nmaterial = "1045"\ndiameter = "20 mm"\nfeed_per_rev = "0.1 mm"\n';
    const { id, revision } = await this.visit("cut/save", {
      ...LATHE,
      name: "bore",
      cut,
      updated: false,
    });
    const stored = { ...LATHE, cut_name: id, material: "1045" };
    await this.visit("cut/approve", { ...stored, revision, by: "A", rpm: 3000, depth_mm: 0.02 });
    await this.visit("cut/list", LATHE);
    await this.visit("tools/recompute", { machine: "lathe", material: "1045" });
    await this.visit("tools/list", { machine: "lathe", material: "1045", filters: ["bar"] });
    await this.visit("sheet", stored);
    await this.visit("cut/withdraw", stored);
    await this.visit("cut/remove", stored);
  }

  async spindle() {
    const add = (tool: object, name: string, heights = {}) =>
      this.visit("db/add", { ...tool, name, ...heights }, readFileSync(join(this.folder, name)));
    const [bar, cutter] = [{ configuration: "vmc/bar" }, { configuration: "vmc/cutter" }];
    await this.visit("db/set", bar);
    await this.visit("db/set", cutter);
    await add(bar, "tip.csv");
    await add(bar, "up.csv", { height_mm: 0, blow_height_mm: 80 });
    await this.visit("db/rigid", { ...bar, axes: "y" });
    const from = text("assemblies/artifact.toml");
    await this.visit("machine/spindle", { machine: "vmc", ...bar, from });
    await this.visit("machine/list", {});
    const assembly = text("assemblies/shrink-fit-12mm.toml");
    await this.visit("tools/drawing", { ...cutter, assembly });
    await this.visit("tools/list", { machine: "vmc" });
    await add(cutter, "cutter.csv");
    await this.visit("tools/prediction", cutter);
    await this.visit("tools/shapes", cutter);
    const coupled = { ...bar, from, to: assembly };
    await this.visit("predict", coupled);
    const chart = { cut: this.milling.cut, speeds: "12000", method: "average" };
    await this.visit("study/overhang", { ...coupled, ...chart, overhangs: "50mm" });
  }

  async housekeeping() {
    await this.visit("db/redate", { ...LATHE, id: "2", date: "2024-03-18" });
    await this.visit("db/copy", { ...LATHE, to: "lathe/spare" });
    await this.visit("db/rename", { configuration: "lathe/spare", to: "lathe/other" });
    await this.visit("machine/set", { machine: "sold" });
    await this.visit("machine/remove", { machine: "sold" });
    const machine = "vf2";
    const upload = (route: string, name: string, values = {}) =>
      this.visit(route, { machine, name, ...values }, Buffer.from(text(`cam/${name}`)));
    await upload("tools/import", "shop.json");
    await this.visit("tools/export", { machine });
    await upload("program", "bracket.nc", { material: "7075" });
  }
}

/** The commands that make the files which the tour uploads from `folder`. */
export function filesForTour(folder: string): string[][] {
  const plunge = ["--cut", sourceFile("config/studies/plunge.toml"), "--rpm", "3000"];
  const model = sourceFile("config/studies/one-mode.toml");
  const tap = (machine: string, height: string, file: string) => [
    "measure",
    machine,
    "--hits",
    "3",
    "--height",
    height,
    "-o",
    join(folder, file),
  ];
  return [
    tap("spindle-artifact", "0mm", "tip.csv"),
    tap("spindle-artifact", "0mm,80mm", "up.csv"),
    tap("spindle-end-mill", "0mm", "cutter.csv"),
    ["measure", "three-mode-tool", "--axes", "y", "--hits", "3", "-o", join(folder, "y.csv")],
    [
      "check",
      model,
      ...plunge,
      "--depth",
      "2mm",
      "--duration",
      "2s",
      "-o",
      join(folder, "cut.wav"),
    ],
  ];
}

/** The server's database must be empty. */
export async function tour(address: string, folder: string): Promise<Exchange[]> {
  const visitor = new Tour(address, folder);
  const socket = await listen(address, (event, data) =>
    visitor.exchanges.push({ route: `event:${event}`, values: null, reply: data }),
  );
  try {
    await visitor.database();
    socket.write(textFrame(`changed ${MILL.configuration}`));
    await visitor.measuring();
    await visitor.sensors();
    await visitor.answers();
    await visitor.cuts();
    await visitor.shop();
    await visitor.spindle();
    await visitor.housekeeping();
  } finally {
    socket.destroy();
  }
  return visitor.exchanges;
}
