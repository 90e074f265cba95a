import { List } from "./list.ts";
import type { Waiter } from "./waiter.ts";

// deno-lint-ignore own/no-old-generation -- an entry ends when its promise settles
const pending = /* @__PURE__ */ new WeakMap<object, unknown>();

/**
 * The list of those who wait for `promise`. A `then` handler cannot be removed,
 * so one handler serves them all, and a cancelled waiter leaves nothing behind.
 */
export function waitersOf<T>(promise: Promise<T>): List<Waiter<T>> {
  const known = pending.get(promise);
  if (known) return known as List<Waiter<T>>;
  const waiters = new List<Waiter<T>>();
  const settle = (tell: (waiter: Waiter<T>) => void): void => {
    pending.delete(promise);
    for (let next; (next = waiters.shift());) tell(next);
  };
  pending.set(promise, waiters);
  promise.then(
    (value) => settle((waiter) => waiter.resolve(value)),
    (error) => settle((waiter) => waiter.reject(error)),
  );
  return waiters;
}
