/** What the library's own tests share. It runs on Deno, Node and Bun. */
import { setImmediate } from "node:timers/promises";
import { assert, assertEquals } from "@std/assert";
import { FakeTime } from "@std/testing/time";

/** Runs every pending microtask, and lets unhandled rejections surface. */
export async function settle(): Promise<void> {
  await setImmediate();
}

/**
 * Runs `body` on a fake clock that jumps to the next timer whenever nothing else
 * can run. Fails if `body` hangs or leaves a timer behind.
 */
export async function inFakeTime<T>(
  body: (now: () => number) => T | Promise<T>,
): Promise<T> {
  using time = new FakeTime(0);
  let running = true;
  const result = (async () => await body(() => time.now))();
  result.catch(() => {}).finally(() => running = false);
  for (await settle(); running; await settle()) {
    assert(time.next(), "The test hangs");
  }
  const value = await result;
  assertEquals(time.next(), false, "A timer was left behind");
  return value;
}

/** Puts `value` in place of a property of `object`, until disposed of. */
export function standIn(
  object: object,
  name: string,
  value: unknown,
): Disposable {
  const original = Object.getOwnPropertyDescriptor(object, name);
  Object.defineProperty(object, name, { value, configurable: true });
  return {
    [Symbol.dispose](): void {
      if (original) Object.defineProperty(object, name, original);
      else Reflect.deleteProperty(object, name);
    },
  };
}

/** Gathers what the library passes to `reportError`, until disposed of. */
export function captureReports(): { errors: unknown[] } & Disposable {
  const errors: unknown[] = [];
  const gather = (error: unknown): void => void errors.push(error);
  return { errors, ...standIn(globalThis, "reportError", gather) };
}

/** A controller that counts the listeners on its signal. */
export class CountingController extends AbortController {
  added = 0;
  removed = 0;

  constructor() {
    super();
    const { signal } = this;
    const { addEventListener, removeEventListener } = signal;
    Object.assign(signal, {
      addEventListener: (...args: Parameters<typeof addEventListener>) => {
        this.added++;
        addEventListener.apply(signal, args);
      },
      removeEventListener: (
        ...args: Parameters<typeof removeEventListener>
      ) => {
        this.removed++;
        removeEventListener.apply(signal, args);
      },
    });
  }

  get listeners(): number {
    return this.added - this.removed;
  }
}
