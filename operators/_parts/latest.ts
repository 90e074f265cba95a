import { Cancellation } from "../../_core/failure.ts";
import type { Group } from "../../_core/group.ts";
import type { StageName } from "../../_core/stage.ts";
import type { Sink } from "../../_core/step.ts";
import { Task } from "../../_core/task.ts";
import { isUnused } from "../../_core/token.ts";
import { Waiter } from "../../_core/waiter.ts";
import { run } from "../../flow/_flow.ts";
import { operatorWithBuffer } from "../../flow/_operator.ts";
import type { Operator } from "../../flow/types.ts";

/**
 * A sink that handles each value in a task of its own. A new value cancels the
 * task before it, and waits for that one's cleanup. `makeSink` is called for each
 * new task, and returns what handles a value there.
 */
export function latestSink<T>(
  group: Group,
  makeSink: (task: Task) => Sink<T>,
): Sink<T> {
  let task: Task | undefined;
  let sink: Sink<T>;
  let isRunning = false;
  let nextValue: Waiter | undefined;

  const onEnd = (): void => {
    isRunning = false;
    // A task that nothing has waited on or listened to can serve the next value
    // too. That halves the time of the benchmark `latest`.
    if (!isUnused(task!)) {
      task!.detach();
      task = undefined;
    }
    nextValue?.resolve();
    nextValue = undefined;
  };

  const start = (value: T): void => {
    group.throwIfCancelled();
    // A cancellation reaches the group's listeners in order, and this run is the newest.
    if (!task || group.listeners!.previous.value !== task) {
      task?.detach();
      task = new Task(group);
      sink = makeSink(task);
    }
    isRunning = true;
    group.spawn(() => sink(value), onEnd, task);
  };

  return (value) => {
    if (isRunning) task!.cancel(new Cancellation("A newer value has arrived"));
    if (!isRunning) return start(value);
    nextValue = new Waiter(group, "the cleanup of a cancelled run");
    return nextValue.promise.then(() => start(value));
  };
}

/** Makes a `…Latest` operator. Its runs send to a buffer, with which a `buffer` can fuse. */
export function latestOperator<T, R>(
  name: StageName,
  makeSink: (downstream: Sink<R>, task: Task) => Sink<T>,
): Operator<T, R> {
  return operatorWithBuffer(name, (source, queue, group) => {
    const sink = latestSink(group, (task) => makeSink(queue.sink(task), task));
    return run(source, sink, group);
  });
}
