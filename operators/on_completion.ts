import { checkFunction } from "../_core/check.ts";
import { CollectorWatch } from "../_core/collector_watch.ts";
import { TokenContext } from "../_core/context.ts";
import { trackCall } from "../_core/running_calls.ts";
import type { StageName } from "../_core/stage.ts";
import { after, attempt, markHandled, type Step } from "../_core/step.ts";
import { rethrowAfter, type Task } from "../_core/task.ts";
import { run } from "../flow/_flow.ts";
import { operator } from "../flow/_operator.ts";
import { runBlock } from "../flow/_safe_collector.ts";
import type { Emitter, Operator } from "../flow/types.ts";

/**
 * The context of an {@linkcode onCompletion} action.
 *
 * @category Errors and lifecycle
 */
export interface Completion<in T> extends Emitter<T> {
  /**
   * How the source ended:
   *
   * - `"completed"`: normally. Only then can the action emit.
   * - `"failed"`: with a failure upstream. `emit` throws.
   * - `"cancelled"`: by an abort, an early stop or a failure downstream. `emit`
   *   rejects with the error that ended the flow.
   */
  readonly status: "completed" | "failed" | "cancelled";
}

/**
 * Runs `action` however the source ends, like `finally`, and waits for it.
 * `cause` is set only when the source failed.
 *
 * In RxJS, this is `finalize`.
 *
 * @example Learn how it ended
 * ```ts
 * import { first, flowOf, onCompletion } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * let ending = "";
 * await flowOf(1, 2).pipe(
 *   onCompletion((_, { status }) => ending = status),
 *   first(),
 * );
 *
 * assertEquals(ending, "cancelled");
 * ```
 *
 * @example To emit another type, annotate the context
 * ```ts
 * import { type Completion, flowOf, onCompletion, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const values = await flowOf(1).pipe(
 *   onCompletion(async (_, { status, emit }: Completion<"end">) => {
 *     if (status === "completed") await emit("end");
 *   }),
 *   toArray(),
 * );
 *
 * assertEquals(values, [1, "end"]);
 * ```
 *
 * @category Errors and lifecycle
 */
export function onCompletion<T, R = T>(
  action: (cause: unknown, completion: Completion<R>) => unknown,
): Operator<T, T | R> {
  checkFunction("onCompletion", "action", action);
  const name: StageName = ["onCompletion", action];
  return operator<T, T | R>(
    name,
    (source, downstream, task) => {
      const collector = new CollectorWatch(downstream, task);
      const collect = (): Step =>
        after(run(source, collector.sink, task), () => task.throwIfCancelled());
      const completed = (emitter: Emitter<R>): unknown =>
        action(
          undefined,
          Object.assign(emitter, { status: "completed" as const }),
        );
      const threw = (error: unknown): unknown =>
        collector.hasThrown || task.isCancellation(error)
          ? action(
            undefined,
            completionWithoutEmit(task, "cancelled", () =>
              markHandled(Promise.reject(error))),
          )
          : action(error, completionWithoutEmit(task, "failed", refuseEmit));
      const onError = (error: unknown): Step =>
        rethrowAfter(
          task,
          error,
          () => trackCall(name, task, threw(error)),
          collector.hasThrown,
        );
      // The task may be cancelled between the source's end and this call.
      const onDone = (): Step =>
        task.cancelled
          ? onError(task.reason)
          : runBlock<R>(name, completed, downstream, task);
      return attempt(collect, onDone, onError);
    },
  );
}

function completionWithoutEmit(
  task: Task,
  status: "failed" | "cancelled",
  emit: () => Promise<void>,
): Completion<unknown> {
  return Object.assign(new TokenContext(task), { status, emit, emitAll: emit });
}

function refuseEmit(): never {
  throw new Error(
    'Cannot emit from onCompletion when the status is "failed": check the status first, or use catchError',
  );
}
