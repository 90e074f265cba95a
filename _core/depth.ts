/**
 * Work that nests too deep must fail where the library's books are in order,
 * not in the middle of keeping them. So the way down tests for room ahead.
 */

let depth = 0;
/** The depth up to which the stack is known to have room. */
let tested = 64;

/** Calls `work`, or throws the engine's `RangeError` if the stack runs low. */
export function nest<A, B, R>(work: (a: A, b: B) => R, a: A, b: B): R;
export function nest<R>(work: () => R): R;
export function nest<R>(
  work: (a: unknown, b: unknown) => R,
  a?: unknown,
  b?: unknown,
): R {
  if (depth > tested) {
    // Arguments go on the stack: these take 128 kB of it, for a moment.
    Reflect.apply(Number, null, Array(16_384));
    tested = depth + 16;
  }
  depth++;
  try {
    return work(a, b);
  } finally {
    if (--depth === 0) tested = 64;
  }
}
