/**
 * The two ways in which the library keeps deep nesting from overflowing the
 * stack. Work that can fail is refused early, and work that cannot is delayed.
 */

import { RESOLVED } from "./step.ts";

/** How many calls of each function below may nest before it steps in. */
const MAX_NESTING = 64;

let guardedCalls = 0;
let trampolinedCalls = 0;

/**
 * Calls `work`, or throws the engine's `RangeError` if little stack is left.
 * That is thrown before any counter is updated. A stack overflow in the middle
 * of `work` would leave them wrong, and the flow would hang.
 */
export function guardDepth<A, B, R>(work: (a: A, b: B) => R, a: A, b: B): R;
export function guardDepth<A, R>(work: (a: A) => R, a: A): R;
export function guardDepth<R>(work: () => R): R;
export function guardDepth<R>(
  work: (a: unknown, b: unknown) => R,
  a?: unknown,
  b?: unknown,
): R {
  try {
    // Arguments go on the stack, so these take 200 kB of it for a moment.
    if (++guardedCalls % MAX_NESTING === 0) Number(...Array(25_000));
    return work(a, b);
  } finally {
    guardedCalls--;
  }
}

/**
 * Calls `work`, which may lead to more calls of `trampoline`. When too many are
 * on the stack, it calls `postpone` instead, which by default runs `work` in a
 * microtask.
 */
export function trampoline(
  work: () => void,
  postpone: (work: () => void) => void = inMicrotask,
): void {
  try {
    if (++trampolinedCalls < MAX_NESTING) work();
    else postpone(work);
  } finally {
    trampolinedCalls--;
  }
}

function inMicrotask(work: () => void): void {
  RESOLVED.then(work);
}
