import { type Awaiter, createAwaiter } from "../_core/awaiter.ts";
import { checkFunction } from "../_core/check.ts";
import { after, isThenable, type Step } from "../_core/step.ts";
import type { Task } from "../_core/task.ts";
import type { Context, WaitOptions } from "../_core/types.ts";
import { chainedSink } from "../flow/_chain.ts";
import { run } from "../flow/_flow.ts";
import { terminal } from "../flow/_terminal.ts";
import type { Terminal } from "../flow/types.ts";
import type { Reducer } from "./types.ts";

/**
 * Calls `reducer` with the total so far and each value, starting from
 * `initial`, and resolves to the final total.
 *
 * In RxJS, this is `reduce` with a seed.
 *
 * @example Sum
 * ```ts
 * import { flowOf, fold } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(await flowOf(1, 2, 3).pipe(fold(0, (sum, n) => sum + n)), 6);
 * ```
 *
 * @category Terminals
 */
export function fold<T, R>(
  initial: R,
  reducer: Reducer<T, R>,
  options?: WaitOptions<null>,
): Terminal<T, R> {
  checkFunction("fold", "reducer", reducer);
  return terminal("fold", options, (source, task) => {
    const folding = new Folding(initial, reducer, task);
    return after(run(source, chainedSink(folding), task), () => folding.total);
  });
}

/** A class, so that a `map` or a `filter` before it can inline it. */
class Folding<T, R> {
  total: R;
  readonly #reducer: Reducer<T, R>;
  readonly #task: Task;
  readonly #context: Context;
  #awaiter: Awaiter<T, R> | undefined;

  constructor(initial: R, reducer: Reducer<T, R>, task: Task) {
    this.total = initial;
    this.#reducer = reducer;
    this.#task = task;
    this.#context = task.context;
  }

  emit(value: T): Step {
    const reducer = this.#reducer;
    this.#task.throwIfCancelled();
    const result = reducer(this.total, value, this.#context);
    if (isThenable(result)) return this.#wait(result);
    this.total = result;
  }

  #wait(result: PromiseLike<R>): Step {
    this.#awaiter ??= createAwaiter(
      ["fold", this.#reducer],
      this.#task,
      (total) => void (this.total = total),
    );
    return this.#awaiter(result);
  }
}
