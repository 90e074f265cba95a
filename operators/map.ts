import { checkFunction } from "../_core/check.ts";
import { isThenable, type Step } from "../_core/step.ts";
import type { Callback } from "../_core/types.ts";
import { chainedSink, ChainedStage } from "../flow/_chain.ts";
import { run } from "../flow/_flow.ts";
import { operator } from "../flow/_operator.ts";
import type { Operator } from "../flow/types.ts";

/**
 * Emits the result of `transform` for each value. If it returns a promise, that
 * is awaited before the next value is read. To run several calls at once, use
 * `mapConcurrent`.
 *
 * With an async function, it is like `concatMap` in RxJS.
 *
 * @example Double
 * ```ts
 * import { flowOf, map, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(await flowOf(1, 2).pipe(map((n) => n * 2), toArray()), [2, 4]);
 * ```
 *
 * @category Transforming
 */
export function map<T, R>(transform: Callback<T, R>): Operator<T, R> {
  checkFunction("map", "transform", transform);
  return operator(
    ["map", transform],
    (source, downstream, task) =>
      run(
        source,
        chainedSink(new Mapping("map", transform, downstream, task)),
        task,
      ),
  );
}

// A class, so that the engine can inline one stage into the next: see
// `flow/_chain.ts`. `onEach` shows the plain way to write such an operator.
class Mapping<T, R> extends ChainedStage<T, R, R> {
  emit(value: T): Step {
    const fn = this.fn;
    this.task.throwIfCancelled();
    const result = fn(value, this.context);
    return isThenable(result) ? this.wait(result) : this.pass(result);
  }

  pass(result: R): Step {
    return this.next.emit(result);
  }
}
