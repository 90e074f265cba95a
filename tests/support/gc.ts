/** Forced garbage collection, for tests that nothing is retained. */
import { setImmediate } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

let collect: (() => void) | undefined;

function findCollector(): () => void {
  const { Bun } = globalThis as { Bun?: { gc(synchronous: boolean): void } };
  if (Bun) return () => Bun.gc(true);
  // The flag reaches only the contexts that are made after it is set.
  setFlagsFromString("--expose-gc");
  return runInNewContext("gc");
}

/** Frees all that is unreachable, and clears every `WeakRef` to it. */
export async function collectGarbage(): Promise<void> {
  collect ??= findCollector();
  // A `WeakRef` holds its target until the task that touched it is over, and
  // what one pass frees can release more.
  for (let pass = 0; pass < 2; pass++) {
    await setImmediate();
    collect();
  }
}
