import { checkFunction } from "../_core/check.ts";
import type { StageName } from "../_core/stage.ts";
import type { Callback } from "../_core/types.ts";
import { run } from "../flow/_flow.ts";
import { operator } from "../flow/_operator.ts";
import type { Operator } from "../flow/types.ts";
import { callbackSink } from "./_parts/callback_sink.ts";

/**
 * Like `map`, but drops the results that are `null` or `undefined`.
 *
 * @example Look up what is known
 * ```ts
 * import { flowOf, mapNotNullish, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const ports = new Map([["http", 80]]);
 * const known = flowOf("http", "gopher").pipe(
 *   mapNotNullish((name) => ports.get(name)),
 * );
 *
 * assertEquals(await known.pipe(toArray()), [80]);
 * ```
 *
 * @category Transforming
 */
export function mapNotNullish<T, R>(
  transform: Callback<T, R>,
): Operator<T, NonNullable<R>> {
  checkFunction("mapNotNullish", "transform", transform);
  const name: StageName = ["mapNotNullish", transform];
  return operator(name, (source, downstream, task) => {
    const sink = callbackSink(
      name,
      transform,
      task,
      (result) =>
        result === null || result === undefined
          ? undefined
          : downstream(result),
    );
    return run(source, sink, task);
  });
}
