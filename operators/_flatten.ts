import { badArgument } from "../_core/check.ts";
import { after, type Sink, type Step } from "../_core/step.ts";
import type { Task } from "../_core/task.ts";
import type { Awaitable } from "../_core/types.ts";
import { runArray } from "../flow/_array.ts";
import { Flow, run } from "../flow/_flow.ts";
import { readerOf } from "../flow/bridges/_input.ts";
import { Maker } from "../flow/bridges/_maker.ts";
import type { FlowInput } from "../flow/bridges/types.ts";
import type { FlatMapper } from "./types.ts";

/** A sink that collects what a user's `transform` makes of each value. */
export function flattening<T, R>(
  name: string,
  transform: FlatMapper<T, R>,
  downstream: Sink<R>,
  task: Task,
): Sink<T> {
  let current = new Maker(task);
  const runInner = (inner: FlowInput<R>, maker: Maker): Step => {
    if (typeof inner === "string") {
      const expected = "other than a string (wrap it in an array)";
      badArgument(name, "each inner flow", expected, inner);
    }
    return readerOf(name, "each inner flow", inner, maker)(downstream, task);
  };
  // An iterator is waited for only if the call that made it heeds the signal,
  // which it may do later. So such a call keeps its context to itself.
  const runOther = (inner: Awaitable<FlowInput<R>>): Step => {
    const maker = current;
    current = new Maker(task);
    return after(inner, (input) => runInner(input, maker));
  };
  return (value) => {
    task.check();
    current.isHeeded = false;
    const inner = transform(value, current.context);
    if (inner instanceof Flow) return run(inner, downstream, task);
    return Array.isArray(inner)
      ? runArray(inner, downstream, task)
      : runOther(inner);
  };
}

export function identity<T>(value: T): T {
  return value;
}
