import { checkFunction } from "../_core/check.ts";
import { tokenOf } from "../_core/context.ts";
import { isThenable } from "../_core/step.ts";
import type { Callback } from "../_core/types.ts";

/**
 * How a call for `input` ended, in the form of `Promise.allSettled`.
 *
 * @category Errors and lifecycle
 */
export type Settled<T, R> =
  | { readonly status: "fulfilled"; readonly value: R; readonly input: T }
  | {
    readonly status: "rejected";
    readonly reason: unknown;
    readonly input: T;
  };

/**
 * Wraps a callback of `map` or `mapConcurrent` so that its failure becomes a
 * value, and the flow goes on. The result is
 * `{ status: "fulfilled", value, input }` or
 * `{ status: "rejected", reason, input }`. A cancellation is still thrown.
 *
 * @example Keep the bad ones apart
 * ```ts
 * import { flowOf, map, settled, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const [good, bad] = await flowOf("1", "one").pipe(
 *   map(settled((text) => BigInt(text))),
 *   toArray(),
 * );
 *
 * assertEquals(good, { status: "fulfilled", value: 1n, input: "1" });
 * assertEquals([bad.status, bad.input], ["rejected", "one"]);
 * ```
 *
 * @category Errors and lifecycle
 */
export function settled<T, R>(fn: Callback<T, R>): Callback<T, Settled<T, R>> {
  checkFunction("settled", "fn", fn);
  return (input, context) => {
    const fulfilled = (value: R): Settled<T, R> => ({
      status: "fulfilled",
      value,
      input,
    });
    const rejected = (reason: unknown): Settled<T, R> => {
      if (tokenOf("settled", context)?.isCancellation(reason)) throw reason;
      return { status: "rejected", reason, input };
    };
    try {
      const result = fn(input, context);
      return isThenable(result)
        ? Promise.resolve(result).then(fulfilled, rejected)
        : fulfilled(result);
    } catch (error) {
      return rejected(error);
    }
  };
}
