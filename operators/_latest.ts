import { Cancellation } from "../_core/failure.ts";
import type { Group } from "../_core/group.ts";
import type { StageName } from "../_core/stage.ts";
import type { Sink, Step } from "../_core/step.ts";
import { Task } from "../_core/task.ts";
import { Waiter } from "../_core/waiter.ts";
import { run } from "../flow/_flow.ts";
import type { Operator } from "../flow/types.ts";
import { operatorWithBuffer } from "./_operator.ts";

/**
 * A sink that runs `work` for each value in a task of its own. A new value
 * cancels the run before it, and waits for that one's cleanup.
 */
export function latestSink<T>(
  group: Group,
  work: (value: T, task: Task) => Step,
): Sink<T> {
  let running: Task | undefined;
  let nextValue: Waiter | undefined;

  const onEnd = (): void => {
    running!.detach();
    running = undefined;
    nextValue?.resolve();
    nextValue = undefined;
  };

  const start = (value: T): void => {
    group.throwIfCancelled();
    const task = running = new Task(group);
    group.spawn(() => work(value, task), onEnd, task);
  };

  return (value) => {
    running?.cancel(new Cancellation("A newer value has arrived"));
    if (!running) return start(value);
    nextValue = new Waiter(group, "the cleanup of a cancelled run");
    return nextValue.promise.then(() => start(value));
  };
}

/**
 * Makes a `…Latest` operator. A `buffer` right after it replaces its buffer.
 */
export function latestOperator<T, R>(
  name: StageName,
  work: (value: T, sink: Sink<R>, task: Task) => Step,
): Operator<T, R> {
  return operatorWithBuffer(name, (source, queue, group) => {
    const runOne = (value: T, task: Task): Step =>
      work(value, queue.sink(task), task);
    return run(source, latestSink(group, runOne), group);
  });
}
