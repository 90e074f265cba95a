import { Alarm } from "../../_core/alarm.ts";
import type { Step } from "../../_core/step.ts";
import { findWorkerPrinters } from "../_host.ts";
import { notify, type Port } from "./_port.ts";

/** How many ms a thread that is awake gets to read the output. It may never do so. */
const MAX_WAIT_MS = 500;

/**
 * What a Node worker has printed. It sends one write, and holds the others until
 * its parent has read that one. They are lost if the parent ends first, so a job's
 * last reply waits for them.
 */
export class Output {
  readonly #port: Port;
  readonly #printers = findWorkerPrinters();
  /** For each `flush` under way, how to end it. */
  readonly #waiting = new Set<() => void>();
  #alarm: Alarm | undefined;
  /** Whether a wait was given up, and the output has not been read since. */
  #isUnread = false;

  constructor(port: Port) {
    this.#port = port;
  }

  get isPending(): boolean {
    return !this.#isUnread &&
      this.#printers.some((it) => it.writableLength > 0);
  }

  /** Waits until all that has been printed so far is with the parent. */
  flush(): Step {
    if (!this.isPending) return;
    return new Promise((resolve) => {
      this.#waiting.add(resolve);
      const busy = this.#printers.filter((it) => it.writableLength > 0);
      let left = busy.length;
      for (const printer of busy) {
        printer.write("", () => {
          if (--left === 0) this.#onWritten(resolve);
        });
      }
      notify(this.#port, { coldflow: "printing" });
    });
  }

  /** Call it once the other side is awake, or gone. A busy one may still read. */
  limitWait(): void {
    if (this.#waiting.size === 0) return;
    this.#alarm ??= new Alarm(MAX_WAIT_MS, () => {
      this.#alarm = undefined;
      this.#isUnread = true;
      for (const resolve of this.#waiting) resolve();
      this.#waiting.clear();
    });
  }

  #onWritten(resolve: () => void): void {
    this.#isUnread = false;
    this.#waiting.delete(resolve);
    resolve();
    if (this.#waiting.size > 0) return;
    this.#alarm?.clear();
    this.#alarm = undefined;
  }
}
