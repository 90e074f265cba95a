import { checkFunction } from "../_core/check.ts";
import type { StageName } from "../_core/stage.ts";
import type { Sink } from "../_core/step.ts";
import type { Callback } from "../_core/types.ts";
import { run } from "../flow/_flow.ts";
import { operator } from "../flow/_operator.ts";
import type { Operator } from "../flow/types.ts";
import { callbackSink } from "./_parts/callback_sink.ts";

/**
 * Skips values while `predicate` accepts them, and emits all the rest.
 *
 * In RxJS, this is `skipWhile`.
 *
 * @example From three on
 * ```ts
 * import { dropWhile, flowOf, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const values = await flowOf(1, 3, 1).pipe(
 *   dropWhile((n) => n < 3),
 *   toArray(),
 * );
 *
 * assertEquals(values, [3, 1]);
 * ```
 *
 * @category Filtering
 */
export function dropWhile<T extends In, In = T>(
  predicate: Callback<In>,
): Operator<T> {
  checkFunction("dropWhile", "predicate", predicate);
  const name: StageName = ["dropWhile", predicate];
  return operator(name, (source, downstream, task) => {
    let dropping: unknown = true;
    const test = callbackSink(name, predicate, task, (drop, value: T) => {
      dropping = drop;
      if (!drop) return downstream(value);
    });
    const sink: Sink<T> = (value) => dropping ? test(value) : downstream(value);
    return run(source, sink, task);
  });
}
