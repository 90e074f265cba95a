import { run } from "../flow/_core.ts";
import type { Terminal } from "../flow/types.ts";
import { checkFunction } from "../scope/_check.ts";
import { after, isThenable, type Sink } from "../scope/_step.ts";
import type { Awaitable, Context, WaitOptions } from "../scope/context.ts";
import { terminal } from "./_terminal.ts";

/** Makes a new total from the old one and a value. */
export type Reducer<T, R> = (
  total: R,
  value: T,
  context: Context,
) => Awaitable<R>;

/**
 * Resolves to the total that `reducer` makes of `initial` and every value.
 *
 * @example Sum
 * ```ts
 * import { flowOf, fold } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(await flowOf(1, 2, 3).pipe(fold(0, (sum, n) => sum + n)), 6);
 * ```
 */
export function fold<T, R>(
  initial: R,
  reducer: Reducer<T, R>,
  options?: WaitOptions,
): Terminal<T, R> {
  checkFunction("fold", "reducer", reducer);
  return terminal("fold", options, (source, task) => {
    const { context } = task;
    let total = initial;
    const keep = (result: R): void => void (total = result);
    // `accumulate`, unrolled: two calls less per value.
    const sink: Sink<T> = (value) => {
      task.check();
      const result = reducer(total, value, context);
      if (isThenable(result)) return Promise.resolve(result).then(keep);
      total = result;
    };
    return after(run(source, sink, task), () => total);
  });
}
