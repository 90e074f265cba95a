import { badArgument } from "../_core/check.ts";
import { TokenContext } from "../_core/context.ts";
import { after, type Sink, type Step } from "../_core/step.ts";
import type { Task } from "../_core/task.ts";
import { Flow, run } from "../flow/_flow.ts";
import { readerOf } from "../flow/bridges/_input.ts";
import type { FlowInput } from "../flow/bridges/types.ts";
import type { Operator } from "../flow/types.ts";
import { operatorWithBuffer } from "./_operator.ts";
import { admit, checkConcurrency, slotsFor } from "./_slots.ts";
import type { ConcurrencyOptions, FlatMapper } from "./types.ts";

/** A sink that collects what a user's `transform` makes of each value. */
export function flattening<T, R>(
  name: string,
  transform: FlatMapper<T, R>,
  downstream: Sink<R>,
  task: Task,
): Sink<T> {
  // A context of its own tells whether this very callback heeds the signal.
  const context = new TokenContext(task);
  const runInner = (inner: FlowInput<R>): Step => {
    if (typeof inner === "string") {
      badArgument(
        name,
        "each inner flow",
        "other than a string (wrap it in an array)",
        inner,
      );
    }
    return readerOf(name, "each inner flow", inner, context)(downstream, task);
  };
  return (value) => {
    task.check();
    const inner = transform(value, context);
    // The usual case goes first, as looking for `then` on an object is slow.
    return inner instanceof Flow
      ? run(inner, downstream, task)
      : after(inner, runInner);
  };
}

export function identity<T>(value: T): T {
  return value;
}

/** `flatMapMerge`, under the name that its errors use. */
export function mergeOperator<T, R>(
  name: string,
  transform: FlatMapper<T, R>,
  options: ConcurrencyOptions,
): Operator<T, R> {
  const concurrency = checkConcurrency(name, options);
  return operatorWithBuffer((source, queue, group) => {
    const slots = slotsFor(concurrency);
    const inner = flattening(name, transform, queue.sink(group), group);
    return run(
      source,
      admit(
        slots,
        group,
        (value: T) => group.spawn(() => inner(value), slots.release),
      ),
      group,
    );
  });
}
