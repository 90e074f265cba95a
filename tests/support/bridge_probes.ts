/** Sources and gates that the tests of the platform bridges share. */
import { delay, type Flow, flow } from "@coldflow/flow";
import { settle } from "./harness.ts";

/** A promise that the test resolves by hand. */
export function gate(): { opened: Promise<void>; open(): void } {
  let open!: () => void;
  return { opened: new Promise((resolve) => open = resolve), open };
}

/** Whether `promise` has settled once all that can run has run. */
export async function hasSettled(promise: Promise<unknown>): Promise<boolean> {
  let settled = false;
  promise.then(() => settled = true, () => settled = true);
  await settle();
  return settled;
}

/** What `promise` rejects with. */
export function failureOf(promise: Promise<unknown>): Promise<unknown> {
  return promise.then(() => {
    throw new Error("Expected a rejection");
  }, (error) => error);
}

/** Emits 0, 1, … up to `count` values, then stays silent until cancelled. */
export class Probe {
  produced = 0;
  cleanups = 0;
  reason: unknown;
  readonly flow: Flow<number>;

  constructor(count = Infinity, cleanup: () => unknown = settle) {
    this.flow = flow(async ({ emit, signal }) => {
      try {
        while (this.produced < count) await emit(this.produced++);
        await delay(Infinity, { signal });
      } finally {
        this.reason = signal.reason;
        await cleanup();
        this.cleanups++;
      }
    });
  }
}
