import { execFileSync, spawn, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";

// The built program and the top of the project, put in by tests.cmake.
declare const TAPLOBE: string;
declare const SOURCE_FOLDER: string;

export function sourceFile(relative: string): string {
  return `${SOURCE_FOLDER}/${relative}`;
}

/** Runs a command to its end and returns its JSON. */
export function taplobe(...words: string[]): unknown {
  const output = execFileSync(TAPLOBE, [...words, "--json"], { stdio: "pipe", maxBuffer: 1 << 26 });
  return JSON.parse(output.toString());
}

export function help(...words: string[]): string {
  return execFileSync(TAPLOBE, [...words, "--help"], { encoding: "utf8" });
}

/** A command that runs until it is ended. */
export class Background {
  private readonly child: ChildProcess;
  /** The first address that it prints. */
  readonly address: Promise<string>;

  constructor(...words: string[]) {
    const child = spawn(TAPLOBE, words);
    this.child = child;
    process.once("exit", () => child.kill("SIGKILL"));
    this.address = new Promise((resolve, reject) => {
      const lines: string[] = [];
      for (const input of [child.stdout, child.stderr]) {
        createInterface({ input }).on("line", (line) => {
          lines.push(line);
          const found = /(http|udp):\/\/\S+/.exec(line);
          if (found) {
            resolve(found[0]);
          }
        });
      }
      child.once("close", () => reject(new Error(`taplobe ended: ${lines.join("\n")}`)));
    });
  }

  async end(signal: NodeJS.Signals = "SIGINT") {
    if (this.child.exitCode === null && this.child.signalCode === null) {
      this.child.kill(signal);
      await once(this.child, "exit");
    }
  }
}
