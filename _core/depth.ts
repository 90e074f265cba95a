/**
 * Work that nests too deep must fail where the library's books are in order,
 * not in the middle of keeping them. So whatever starts work tests for room
 * ahead, and so does an outlet. `emit` does not: a test takes about 100 µs, and
 * a long pipeline would pay it for every value.
 */

import { DONE } from "./step.ts";

let depth = 0;
let chain = 0;

/** Calls `work`, or throws the engine's `RangeError` if the stack runs low. */
export function nest<A, B, R>(work: (a: A, b: B) => R, a: A, b: B): R;
export function nest<A, R>(work: (a: A) => R, a: A): R;
export function nest<R>(work: () => R): R;
export function nest<R>(
  work: (a: unknown, b: unknown) => R,
  a?: unknown,
  b?: unknown,
): R {
  try {
    // Arguments go on the stack: these take 200 kB of it, for a moment.
    if (++depth % 64 === 0) Number(...Array(25_000));
    return work(a, b);
  } finally {
    depth--;
  }
}

/**
 * Calls `work`, which must not throw, and may set off a chain of such calls.
 * Every 64th link of that chain moves to a fresh stack.
 */
export function trampoline(work: () => void): void {
  if (++chain < 64) work();
  else DONE.then(work);
  chain--;
}
