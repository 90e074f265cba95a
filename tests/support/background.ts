/** Programs that run beside a check for as long as it takes, such as servers. */
import { spawn, type SpawnOptions } from "node:child_process";
import { once } from "node:events";
import { scratch } from "../runtimes/processes.ts";

/** A running server. Disposing of it stops it, and may be done more than once. */
export interface Server extends AsyncDisposable {
  readonly url: string;
}

/** A program that runs until it is stopped or disposed of. */
export class Background implements AsyncDisposable {
  /** All that it has printed, on standard output and standard error. */
  output = "";
  readonly #child;
  readonly #closed: Promise<unknown[]>;
  readonly #killSignal: SpawnOptions["killSignal"];

  /** Disposing of it sends `options.killSignal`, which is SIGKILL by default. */
  constructor(command: string, args: string[], options: SpawnOptions = {}) {
    const child = spawn(command, args, { ...options, stdio: "pipe" });
    for (const stream of [child.stdout, child.stderr]) {
      stream.setEncoding("utf8").on("data", (text) => this.output += text);
    }
    this.#child = child;
    // Unlike "exit", this also waits for the children that share its output.
    this.#closed = once(child, "close");
    this.#killSignal = options.killSignal ?? "SIGKILL";
  }

  get hasEnded(): boolean {
    return this.#child.exitCode !== null || this.#child.signalCode !== null;
  }

  /** Resolves once it has printed `text`, and rejects if it ends without. */
  printed(text: string): Promise<void> {
    const streams = [this.#child.stdout, this.#child.stderr];
    return new Promise((resolve, reject) => {
      const look = (): void => {
        if (!this.output.includes(text)) return;
        for (const stream of streams) stream.off("data", look);
        resolve();
      };
      for (const stream of streams) stream.on("data", look);
      look();
      this.#closed.then(
        () => reject(new Error(`It ended before "${text}":\n${this.output}`)),
        reject,
      );
    });
  }

  /** Waits for its end, and gives its exit code. */
  async ended(): Promise<unknown> {
    return (await this.#closed)[0];
  }

  /** Sends it a signal, and gives its exit code. */
  stop(signal = this.#killSignal): Promise<unknown> {
    this.#child.kill(signal);
    return this.ended();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.stop();
  }
}

/**
 * Gives `start` an empty folder, and a function that starts a program in it.
 * `start` returns the server's URL. If it fails, or when the server is disposed
 * of, the programs are stopped from last to first, and the folder is removed.
 */
export async function startServer(
  start: (
    folder: string,
    launch: (...args: ConstructorParameters<typeof Background>) => Background,
  ) => Promise<string>,
): Promise<Server> {
  const folder = scratch();
  const programs: Background[] = [];
  let stopping: Promise<void> | undefined;
  async function stop(): Promise<void> {
    using _ = folder;
    for (const program of programs.reverse()) await program.stop();
  }
  try {
    const url = await start(folder.path, (command, args, options) => {
      const cwd = folder.path;
      programs.push(new Background(command, args, { cwd, ...options }));
      return programs.at(-1)!;
    });
    return { url, [Symbol.asyncDispose]: () => stopping ??= stop() };
  } catch (error) {
    await stop();
    throw error;
  }
}
