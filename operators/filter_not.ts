import { checkFunction } from "../_core/check.ts";
import type { StageName } from "../_core/stage.ts";
import type { Callback } from "../_core/types.ts";
import { run } from "../flow/_flow.ts";
import { operator } from "../flow/_operator.ts";
import type { Operator } from "../flow/types.ts";
import { callbackSink } from "./_parts/callback_sink.ts";

/**
 * Drops the values that `predicate` accepts.
 *
 * @example Even numbers
 * ```ts
 * import { filterNot, range, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const values = await range(0, 4).pipe(filterNot((n) => n % 2), toArray());
 *
 * assertEquals(values, [0, 2]);
 * ```
 *
 * @category Filtering
 */
export function filterNot<T extends In, In = T>(
  predicate: Callback<In>,
): Operator<T> {
  checkFunction("filterNot", "predicate", predicate);
  const name: StageName = ["filterNot", predicate];
  return operator(name, (source, downstream, task) => {
    const sink = callbackSink(
      name,
      predicate,
      task,
      (drop, value: T) => drop ? undefined : downstream(value),
    );
    return run(source, sink, task);
  });
}
