import { checkFunction } from "../_core/check.ts";
import { isThenable, type Step } from "../_core/step.ts";
import type { Callback, Context } from "../_core/types.ts";
import { chainedSink, ChainedStage } from "../flow/_chain.ts";
import { run } from "../flow/_flow.ts";
import { operator } from "../flow/_operator.ts";
import type { Operator } from "../flow/types.ts";

/**
 * Keeps the values that a type guard accepts, and narrows their type.
 *
 * @category Filtering
 */
export function filter<T, S extends T>(
  predicate: (value: T, context: Context) => value is S,
): Operator<T, S>;
/**
 * Keeps the values that `predicate` accepts. The flow keeps its type `T`, even
 * if `predicate` takes a wider type `In`.
 *
 * @example Odd numbers
 * ```ts
 * import { filter, range, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const values = await range(0, 4).pipe(filter((n) => n % 2), toArray());
 *
 * assertEquals(values, [1, 3]);
 * ```
 *
 * @category Filtering
 */
export function filter<T extends In, In = T>(
  predicate: Callback<In>,
): Operator<T>;
export function filter<T>(predicate: Callback<T>): Operator<T> {
  checkFunction("filter", "predicate", predicate);
  return operator(
    ["filter", predicate],
    (source, downstream, task) =>
      run(
        source,
        chainedSink(new Filtering("filter", predicate, downstream, task)),
        task,
      ),
  );
}

// A class, for the same reason as in `map`.
class Filtering<T> extends ChainedStage<T, unknown, T> {
  emit(value: T): Step {
    const fn = this.fn;
    this.task.throwIfCancelled();
    const keep = fn(value, this.context);
    if (keep === true) return this.next.emit(value);
    if (keep === false) return;
    return isThenable(keep) ? this.wait(keep, value) : this.pass(keep, value);
  }

  pass(keep: unknown, value: T): Step {
    if (keep) return this.next.emit(value);
  }
}
