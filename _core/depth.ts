/**
 * The two ways in which the library keeps deep nesting from overflowing the
 * stack. Work that can fail is refused early, and work that cannot is delayed.
 */

import { RESOLVED } from "./step.ts";

/** How many calls of each function below may nest before it steps in. */
const MAX_NESTING = 64;

/** A probe nests this many calls, which take about 2 kB of stack each. */
export const PROBE_CALLS = 88;

let guardedCalls = 0;
/**
 * The depth at which the stack is known to have room: the least depth since the
 * last probe. The first `MAX_NESTING` calls are trusted without one.
 */
let probedDepth = MAX_NESTING;
let trampolinedCalls = 0;

/**
 * Throws unless the stack has room for `MAX_NESTING` more guarded calls. It
 * fills the stack with arguments. They go in many short lists, because Firefox
 * keeps a long one elsewhere, and through `apply`, which is fast on all engines.
 */
function probeStack(): void {
  const padding: unknown[] = Array(250).fill(0);
  let calls = PROBE_CALLS;
  const descend = (): void => {
    if (calls-- > 0) descend.apply(undefined, padding as []);
  };
  descend();
}

/**
 * Calls `work`, or throws the engine's stack overflow if little stack is left.
 * That is thrown before any counter is updated. A stack overflow in the middle
 * of `work` would leave them wrong, and the flow would hang.
 *
 * It probes the stack only after `MAX_NESTING` calls have nested anew. So work
 * that goes in and out at one depth, such as each value of a flow, pays nothing.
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
    if (++guardedCalls >= probedDepth + MAX_NESTING) {
      probeStack();
      probedDepth = guardedCalls;
    }
    return work(a, b);
  } finally {
    if (--guardedCalls < probedDepth && probedDepth > MAX_NESTING) {
      probedDepth--;
    }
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
