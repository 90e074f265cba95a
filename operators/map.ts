import { checkFunction } from "../_core/check.ts";
import { isThenable, type Step } from "../_core/step.ts";
import type { Callback } from "../_core/types.ts";
import { chainedSink, ChainedStage } from "../flow/_chain.ts";
import { run } from "../flow/_flow.ts";
import type { Operator } from "../flow/types.ts";
import { operator } from "./_operator.ts";

/**
 * Emits what `transform` makes of each value. An asynchronous one is awaited
 * before the next value is read; see `mapConcurrent` to overlap them.
 *
 * @example Double
 * ```ts
 * import { flowOf, map, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(await flowOf(1, 2).pipe(map((n) => n * 2), toArray()), [2, 4]);
 * ```
 */
export function map<T, R>(transform: Callback<T, R>): Operator<T, R> {
  checkFunction("map", "transform", transform);
  return operator(
    ["map", transform],
    (source, downstream, task) =>
      run(source, chainedSink(new Mapping(transform, downstream, task)), task),
  );
}

// A class, as an engine can inline one stage's method into the next, but not a
// closure that every `map` shares. `onEach` shows the plain way.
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
