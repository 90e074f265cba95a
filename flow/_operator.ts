import { type Group, withGroup } from "../_core/group.ts";
import type { StageName } from "../_core/stage.ts";
import type { Sink, Step } from "../_core/step.ts";
import type { Task } from "../_core/task.ts";
import type { Queue } from "../channels/_queue.ts";
import { bufferedFlow, type Producer } from "./_buffered.ts";
import {
  checkFlow,
  defineFlow,
  definitionOf,
  type Flow,
  withName,
} from "./_flow.ts";
import { SerialEmitter } from "./_serial_emitter.ts";
import type { Operator } from "./types.ts";

/** Makes an operator from what it does in one collection of its source. */
export function operator<T, R>(
  name: StageName,
  body: (source: Flow<T>, downstream: Sink<R>, task: Task) => Step,
): Operator<T, R> {
  return (source) => {
    checkFlow("pipe", "the source", source);
    return defineFlow({
      name,
      // A bound function takes no frame on the stack, so pipes can be longer.
      run: body.bind(undefined, source),
      source,
      closeUnread: definitionOf(source).closeUnread,
    });
  };
}

/** Makes an operator that is built from another, and has its own name in reports. */
export function renamedOperator<T, R>(
  name: StageName,
  other: Operator<T, R>,
): Operator<T, R> {
  return (source) => withName(name, other(source));
}

/** Makes an operator that emits values later, from a timer or a finished call. */
export function operatorWithEmitter<T, R>(
  name: StageName,
  body: (source: Flow<T>, emitter: SerialEmitter<R>, group: Group) => Step,
): Operator<T, R> {
  return operator(name, (source, downstream, task) =>
    withGroup(
      task,
      (group) => body(source, new SerialEmitter(downstream, group), group),
    ));
}

/**
 * Makes an operator that sends to a buffer. A `buffer` right after it changes
 * that buffer, and adds no second one.
 */
export function operatorWithBuffer<T, R>(
  name: StageName,
  body: (source: Flow<T>, queue: Queue<R>, group: Group) => Step,
): Operator<T, R> {
  return (source) => {
    checkFlow("pipe", "the source", source);
    const producer: Producer<R> = (queue, group) => body(source, queue, group);
    const { closeUnread } = definitionOf(source);
    return bufferedFlow({ name, source, producer, options: {}, closeUnread });
  };
}
