import { checkBoolean, checkFunction, checkOptions } from "../_core/check.ts";
import type { StageName } from "../_core/stage.ts";
import { after, type Sink } from "../_core/step.ts";
import type { Callback, Context } from "../_core/types.ts";
import { operator } from "../flow/_operator.ts";
import type { Operator } from "../flow/types.ts";
import { callbackSink } from "./_parts/callback_sink.ts";
import { runUntilStop } from "./_parts/run.ts";

/**
 * Options for {@linkcode takeWhile}.
 *
 * @category Filtering
 */
export interface TakeWhileOptions {
  /**
   * Whether to emit the first value that `predicate` does not accept.
   *
   * @default {false}
   */
  readonly inclusive?: boolean | undefined;
}

/**
 * Emits values while a type guard accepts them, and narrows their type.
 *
 * @category Filtering
 */
export function takeWhile<T, S extends T>(
  predicate: (value: T, context: Context) => value is S,
  options?: { readonly inclusive?: false | undefined },
): Operator<T, S>;
/**
 * Emits values while `predicate` accepts them, and then stops the source.
 *
 * @example Below three
 * ```ts
 * import { flowOf, takeWhile, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const values = await flowOf(1, 2, 3, 1).pipe(
 *   takeWhile((n) => n < 3),
 *   toArray(),
 * );
 *
 * assertEquals(values, [1, 2]);
 * ```
 *
 * @category Filtering
 */
export function takeWhile<T extends In, In = T>(
  predicate: Callback<In>,
  options?: TakeWhileOptions,
): Operator<T>;
export function takeWhile<T>(
  predicate: Callback<T>,
  options?: TakeWhileOptions,
): Operator<T> {
  checkFunction("takeWhile", "predicate", predicate);
  checkOptions("takeWhile", options);
  const { inclusive = false } = options ?? {};
  checkBoolean("takeWhile", "inclusive", inclusive);
  const name: StageName = ["takeWhile", predicate];
  return operator(name, (source, downstream, task) => {
    const makeSink = (stop: () => never): Sink<T> =>
      callbackSink(name, predicate, task, (keep, value) => {
        if (keep) return downstream(value);
        return inclusive ? after(downstream(value), stop) : stop();
      });
    return runUntilStop(source, makeSink, task);
  });
}
