import { checkFunction } from "../_core/check.ts";
import { trackCall } from "../_core/running_calls.ts";
import type { StageName } from "../_core/stage.ts";
import { after } from "../_core/step.ts";
import type { Callback } from "../_core/types.ts";
import type { Operator } from "../flow/types.ts";
import { latestOperator } from "./_parts/latest.ts";

/**
 * Like `map`, but a new value aborts the running call. The next call starts
 * when that one has ended. A failure of the source also aborts the running
 * call. The output has a buffer of 64.
 *
 * In RxJS, this is `switchMap` with an async function.
 *
 * @example Only the last call finishes
 * ```ts
 * import { delay, flowOf, mapLatest, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const results = flowOf(1, 2).pipe(
 *   mapLatest((n, ctx) => delay(1, ctx).then(() => n)),
 * );
 *
 * assertEquals(await results.pipe(toArray()), [2]);
 * ```
 *
 * @category Concurrency
 */
export function mapLatest<T, R>(transform: Callback<T, R>): Operator<T, R> {
  checkFunction("mapLatest", "transform", transform);
  const name: StageName = ["mapLatest", transform];
  return latestOperator(
    name,
    (sink, task) => (value) =>
      after(trackCall(name, task, transform(value, task.context)), sink),
  );
}
