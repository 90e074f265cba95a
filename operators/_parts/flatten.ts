import { badArgument } from "../../_core/check.ts";
import { TokenContext } from "../../_core/context.ts";
import { countCall, trackCall } from "../../_core/running_calls.ts";
import { after, type Sink, type Step } from "../../_core/step.ts";
import type { Task } from "../../_core/task.ts";
import { runArray } from "../../flow/_array.ts";
import { Flow, run } from "../../flow/_flow.ts";
import { readerOf } from "../../flow/bridges/_input.ts";
import type { FlowInput } from "../../flow/bridges/types.ts";
import type { FlatMapper } from "../types.ts";

/** A sink that collects the inner flow that `transform` returns for each value. */
export function flattenSink<T, R>(
  name: string,
  transform: FlatMapper<T, R>,
  downstream: Sink<R>,
  task: Task,
): Sink<T> {
  let context: TokenContext | undefined;

  const runInput = (inner: FlowInput<R>, ownContext: TokenContext): Step => {
    if (typeof inner === "string") {
      const expected = "other than a string (wrap it in an array)";
      badArgument(name, "each inner flow", expected, inner);
    }
    const step = readerOf(name, "each inner flow", inner, ownContext)(
      downstream,
      task,
    );
    // A flow has stages of its own. Reading anything else is this stage's work.
    return inner instanceof Flow
      ? step
      : countCall([name, transform], task, step);
  };

  return (value) => {
    task.throwIfCancelled();
    const ownContext = context ??= new TokenContext(task);
    TokenContext.resetSignalWasRead(ownContext);
    const inner = transform(value, ownContext);
    if (inner instanceof Flow) return run(inner, downstream, task);
    if (Array.isArray(inner)) return runArray(inner, downstream, task);
    // The context records whether this call has read the signal, which decides
    // whether a cancelled iterator is awaited. The call may still read it
    // later, so the next call needs a new context.
    context = undefined;
    return after(
      trackCall([name, transform], task, inner),
      (input) => runInput(input, ownContext),
    );
  };
}

export function identity<T>(value: T): T {
  return value;
}
