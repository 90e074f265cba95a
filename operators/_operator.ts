import { type Group, withGroup } from "../_core/group.ts";
import type { Sink, Step } from "../_core/step.ts";
import type { Task } from "../_core/task.ts";
import type { Queue } from "../channels/_queue.ts";
import { checkFlow, createFlow, type Flow } from "../flow/_flow.ts";
import { BufferedFlow } from "../flow/_relay.ts";
import type { Operator } from "../flow/types.ts";
import { Outlet } from "./_outlet.ts";

/** Makes an operator from what it does in one collection of its source. */
export function operator<T, R>(
  body: (source: Flow<T>, downstream: Sink<R>, task: Task) => Step,
): Operator<T, R> {
  return (source) => {
    checkFlow("pipe", "the source", source);
    return createFlow(
      (downstream, task) => body(source, downstream, task),
      source,
    );
  };
}

/** Makes an operator that releases values later, from a timer or a task. */
export function operatorWithOutlet<T, R>(
  body: (source: Flow<T>, outlet: Outlet<R>, group: Group) => Step,
): Operator<T, R> {
  return operator((source, downstream, task) =>
    withGroup(
      task,
      (group) => body(source, new Outlet(downstream, group), group),
    )
  );
}

/** Makes an operator that sends to a buffer, with which a `buffer` can fuse. */
export function operatorWithBuffer<T, R>(
  body: (source: Flow<T>, queue: Queue<R>, group: Group) => Step,
): Operator<T, R> {
  return (source) => {
    checkFlow("pipe", "the source", source);
    return new BufferedFlow<R>((queue, group) => body(source, queue, group));
  };
}
