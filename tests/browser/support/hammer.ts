import { createSocket } from "node:dgram";
import { once } from "node:events";

// A tool with one mode, worked out here so that the tests know the answer independently.
export const TOOL = { frequencyHz: 900, damping: 0.03, stiffness: 1e7 };
export const RATE_HZ = 25_600;

const SCANS_PER_FRAME = 128;
const FULL_SCALE_VOLTS = 2;
const VOLTS_PER_NEWTON = 2.25e-3;
const VOLTS_PER_M_PER_S2 = 0.01 / 9.80665;
const CONTACT_SAMPLES = 8;
const PEAK_N = 200;
const RING_SAMPLES = RATE_HZ / 5;

export type Scan = [newtons: number, metresPerS2: number];

/** Second derivative of the impulse response exp(-s t) sin(w t) / (m w), without its spike. */
function ringing(seconds: number, mass: number): number {
  const natural = 2 * Math.PI * TOOL.frequencyHz;
  const s = TOOL.damping * natural;
  const w = Math.sqrt(natural ** 2 - s ** 2);
  const wave = (s ** 2 - w ** 2) * Math.sin(w * seconds) - 2 * s * w * Math.cos(w * seconds);
  return (Math.exp(-s * seconds) * wave) / (mass * w);
}

/** A half-sine blow and the ring-down, with a second blow 8 ms later if the hammer `bounces`. */
export function blow(bounces = false): Scan[] {
  const mass = TOOL.stiffness / (2 * Math.PI * TOOL.frequencyHz) ** 2;
  const forces = new Map<number, number>();
  for (let i = 1; i < CONTACT_SAMPLES; ++i) {
    const newtons = PEAK_N * Math.sin((Math.PI * i) / CONTACT_SAMPLES);
    forces.set(i, newtons);
    if (bounces) {
      forces.set(i + Math.round(0.008 * RATE_HZ), 0.5 * newtons);
    }
  }
  return Array.from({ length: RING_SAMPLES }, (_, now): Scan => {
    let acceleration = (forces.get(now) ?? 0) / mass;
    for (const [then, newtons] of forces) {
      const weight = then < now ? 1 : then === now ? 0.5 : 0;
      acceleration +=
        weight && (weight * newtons * ringing((now - then) / RATE_HZ, mass)) / RATE_HZ;
    }
    return [forces.get(now) ?? 0, acceleration];
  });
}

/** Seeded, uniform from -1 to 1. */
export function noise(seed: number): () => number {
  let state = seed;
  return () => {
    state = (state * 48271) % 2147483647;
    return state / 1073741823.5 - 1;
  };
}

export async function freeUdpPort(): Promise<number> {
  const socket = createSocket("udp4").bind(0, "127.0.0.1");
  await once(socket, "listening");
  const { port } = socket.address();
  socket.close();
  await once(socket, "close");
  return port;
}

export function rigText(port: number): string {
  return `[device]
driver = "frames"
link = "udp://127.0.0.1:${port}"
rate = "${RATE_HZ} Hz"
sample = "int16le"
full_scale = "${FULL_SCALE_VOLTS} V"
counter = "uint32le"

[[channel]]
quantity = "force"
sensitivity = "2.25 mV/N"

[[channel]]
quantity = "acceleration"
sensitivity = "10 mV/g"
`;
}

/** A UDP device on loopback that sends in real time, and whose hammer the test holds. */
export class Hammer {
  private readonly socket = createSocket("udp4");
  private readonly startedMs = Date.now();
  private readonly random = noise(1);
  private readonly timer = setInterval(() => this.catchUp(), 2).unref();
  private frames = 0;
  private queue: Scan[] = [];

  constructor(private readonly port: number) {
    this.socket.unref();
  }

  /** Queues samples after any that are waiting. */
  play(scans: Scan[]) {
    this.queue = this.queue.concat(scans);
  }

  /** Returns the time of the force's peak, on the clock of Date.now(). */
  hit(bounces = false): number {
    const rest = Array.from({ length: RATE_HZ / 4 }, (): Scan => [0, 0]);
    const before = this.frames * SCANS_PER_FRAME + this.queue.length + rest.length;
    this.play([...rest, ...blow(bounces)]);
    return this.startedMs + (1e3 * (before + CONTACT_SAMPLES / 2)) / RATE_HZ;
  }

  close() {
    clearInterval(this.timer);
    this.socket.close();
  }

  private catchUp() {
    const due = ((Date.now() - this.startedMs) * RATE_HZ) / 1e3 / SCANS_PER_FRAME;
    const counts = (volts: number) =>
      Math.round(
        Math.max(-32768, Math.min(32767, (32768 * volts) / FULL_SCALE_VOLTS + 3 * this.random())),
      );
    for (; this.frames + 1 <= due; ++this.frames) {
      const scans = this.queue.splice(0, SCANS_PER_FRAME);
      const frame = Buffer.alloc(4 + 4 * SCANS_PER_FRAME);
      frame.writeUInt32LE(this.frames);
      for (let i = 0; i < SCANS_PER_FRAME; ++i) {
        const [newtons, acceleration] = scans[i] ?? [0, 0];
        frame.writeInt16LE(counts(newtons * VOLTS_PER_NEWTON), 4 + 4 * i);
        frame.writeInt16LE(counts(acceleration * VOLTS_PER_M_PER_S2), 6 + 4 * i);
      }
      this.socket.send(frame, this.port, "127.0.0.1");
    }
  }
}
