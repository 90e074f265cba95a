/** Child processes and loopback ports, for the checks on real runtimes. */
import { type ChildProcess, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import process from "node:process";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** The path of a runtime that `npm run test:runtimes` installs. */
export function runtime(name: "bun" | "workerd"): string {
  return join(ROOT, "tests/runtimes/node_modules/.bin", name);
}

/** The path of the second Node that the tests run on. */
export function newestNode(): string {
  const path = process.env.NEWEST_NODE;
  if (!path) throw new Error("Set NEWEST_NODE to the path of a Node");
  return path;
}

/** The path of a program that the system must provide. */
export function onPath(name: string): string {
  const path = process.env.PATH!.split(delimiter)
    .map((folder) => join(folder, name))
    .find(existsSync);
  if (path === undefined) throw new Error(`Install ${name}: it is not on PATH`);
  return path;
}

/** Runs a command to its end, and gives its output. Fails if the command does. */
export function run(cwd: string, command: string, ...args: string[]): string {
  // Without this, a nested `node --test` would report to ours, not to stdout.
  const env = { ...process.env, NODE_TEST_CONTEXT: undefined, NO_COLOR: "1" };
  const { status, stdout, stderr, error } = spawnSync(command, args, {
    cwd,
    env,
    encoding: "utf8",
    maxBuffer: Infinity,
    timeout: 900_000,
  });
  if (status === 0) return stdout.trim();
  throw new Error(`${command} ${args[0]} failed: ${error ?? stdout + stderr}`);
}

/** A program that runs until it is stopped or disposed of. */
export class Service implements AsyncDisposable {
  /** The lines that `until` has read. */
  readonly output: string[] = [];
  readonly #child: ChildProcess;
  readonly #lines: AsyncIterator<string>;
  readonly #exit: Promise<unknown[]>;

  constructor(command: string, ...args: string[]) {
    const child = this.#child = spawn(command, args, {
      cwd: ROOT,
      stdio: ["ignore", "pipe", "inherit"],
      timeout: 120_000,
      killSignal: "SIGKILL",
    });
    this.#lines = createInterface(child.stdout)[Symbol.asyncIterator]();
    this.#exit = once(child, "exit");
  }

  /** Reads its output up to the next line that passes `test`, and gives that. */
  async until(test: (line: string) => boolean): Promise<string> {
    while (true) {
      const { done, value } = await this.#lines.next();
      if (done) throw new Error(`It ended early:\n${this.output.join("\n")}`);
      this.output.push(value);
      if (test(value)) return value;
    }
  }

  /** Sends it a signal, and gives its exit code. */
  async stop(signal: NodeJS.Signals): Promise<unknown> {
    this.#child.kill(signal);
    return (await this.#exit)[0];
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.stop("SIGKILL");
  }
}

/** A loopback port that was free a moment ago. */
export async function freePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

/** An empty folder outside the checkout, removed when disposed of. */
export function scratch(): { path: string } & Disposable {
  const path = mkdtempSync(join(tmpdir(), "coldflow-"));
  return { path, [Symbol.dispose]: () => rmSync(path, { recursive: true }) };
}
