import { badArgument, checkFunction } from "../_core/check.ts";
import { tokenOf } from "../_core/context.ts";
import { nest } from "../_core/depth.ts";
import { noop, type Sink, type Step, toStep } from "../_core/step.ts";
import { perform, type Run, type Task } from "../_core/task.ts";
import type { Callback, WaitOptions } from "../_core/types.ts";
import { iterate } from "./_iterate.ts";
import { Pipeable } from "./_pipeable.ts";

/** A flow's `Run`, and how to close a stream that it holds open till then. */
export type FlowBody<T> = Run<T> & {
  /** Called in its place under a cancelled task. It throws the reason. */
  closeUnread?: ((task: Task) => Step) | undefined;
};

let bodyOf: <T>(source: Flow<T>) => FlowBody<T>;

/**
 * A cold asynchronous stream. It does nothing until collected, and each
 * collection runs it from the start. Make one with `flow`, `flowOf` or `from`.
 *
 * @example Collect, pipe or iterate
 * ```ts
 * import { flowOf, last } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const numbers = flowOf(1, 2, 3);
 * let sum = 0;
 *
 * await numbers.collect((n) => sum += n);
 * for await (const n of numbers) sum += n;
 *
 * assertEquals(sum, 12);
 * assertEquals(await numbers.pipe(last()), 3);
 * ```
 */
export class Flow<out T> extends Pipeable implements AsyncIterable<T> {
  readonly #body: Run<T>;

  /** @internal */
  protected constructor(body: Run<T>) {
    super();
    this.#body = body;
  }

  static {
    bodyOf = (source) => source.#body;
  }

  /** Keeps Vue from wrapping a flow in a proxy, which has no private members. */
  get [Symbol.toStringTag](): string {
    return "Flow";
  }

  /**
   * Runs the flow, and calls `action` with each value, one at a time. It
   * settles only when all that it started has finished, cleanup included.
   */
  collect(action: Callback<T> = noop, options?: WaitOptions): Promise<void> {
    checkFunction("collect", "action", action);
    return perform(
      "collect",
      tokenOf("collect", options),
      (task) =>
        run(this, (value) => {
          task.check();
          return toStep(action(value, task.context));
        }, task),
    );
  }

  /**
   * The iterator for `for await`, with a signal. It computes a value only when
   * one is asked for. Leaving it, or an abort, interrupts a waiting producer and
   * waits for its cleanup.
   */
  values(
    options?: WaitOptions,
  ): AsyncIterableIterator<T, undefined> & AsyncDisposable {
    tokenOf("values", options);
    return iterate((sink, task) => run(this, sink, task), options);
  }

  /** The same as `values()`. */
  [Symbol.asyncIterator]():
    & AsyncIterableIterator<T, undefined>
    & AsyncDisposable {
    return this.values();
  }
}

/** Makes a flow, which holds whatever its `source` does. */
export function createFlow<T>(
  body: FlowBody<T>,
  source?: Flow<unknown>,
): Flow<T> {
  if (source) body.closeUnread = bodyOf(source).closeUnread;
  // The constructor is hidden from users alone.
  return new (Flow as unknown as new (body: Run<T>) => Flow<T>)(body);
}

/** Collects `source` from inside the library. Once cancelled, nothing starts. */
export function run<T>(source: Flow<T>, sink: Sink<T>, task: Task): Step {
  if (!task.cancelled) return nest(bodyOf(source), sink, task);
  return bodyOf(source).closeUnread?.(task) ?? task.check();
}

export function checkFlow(
  name: string,
  argument: string,
  value: unknown,
): void {
  if (!(value instanceof Flow)) {
    badArgument(name, argument, "a Flow (see from())", value);
  }
}

export function checkFlows(name: string, flows: readonly unknown[]): void {
  for (const source of flows) checkFlow(name, "each input", source);
}
