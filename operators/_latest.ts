import { Cancellation } from "../_core/failure.ts";
import type { Group } from "../_core/group.ts";
import type { Sink, Step } from "../_core/step.ts";
import { Task } from "../_core/task.ts";
import type { Listener, Listeners } from "../_core/token.ts";
import { Waiter } from "../_core/waiter.ts";
import { run } from "../flow/_flow.ts";
import type { Operator } from "../flow/types.ts";
import { operatorWithBuffer } from "./_operator.ts";

/** The listeners of a token that never has more than one. */
class OneListener implements Listeners {
  #listener: Listener | undefined;

  get size(): number {
    return this.#listener ? 1 : 0;
  }

  add(listener: Listener): void {
    this.#listener = listener;
  }

  delete(listener: Listener): boolean {
    if (listener !== this.#listener) return false;
    this.#listener = undefined;
    return true;
  }

  *[Symbol.iterator](): Iterator<Listener> {
    if (this.#listener) yield this.#listener;
  }
}

/**
 * A sink that runs `work` for each value in a task of its own. A new value
 * cancels the run before it, and waits for that one's cleanup.
 */
export function switching<T>(
  group: Group,
  work: (value: T, task: Task) => Step,
): Sink<T> {
  // The runs' parent. Joining the group's own set would take a fifth of the time.
  const seat = new Task(group);
  seat.listeners = new OneListener();
  let running: Task | undefined;
  let successor: Waiter | undefined;

  const onEnd = (): void => {
    running!.detach();
    running = undefined;
    successor?.resolve();
    successor = undefined;
  };

  const start = (value: T): void => {
    group.check();
    const task = running = new Task(seat);
    group.spawn(() => work(value, task), onEnd, task);
    // A run that goes on moves to the end of the line, to be cancelled last.
    if (running && group.forget(seat)) group.listen(seat);
  };

  return (value) => {
    running?.cancel(new Cancellation("A newer value has arrived"));
    if (!running) return start(value);
    successor = new Waiter(group, "the cleanup of a cancelled run");
    return successor.promise.then(() => start(value));
  };
}

/** Makes a `…Latest` operator, whose runs send to a buffer that can fuse. */
export function latestOperator<T, R>(
  work: (value: T, sink: Sink<R>, task: Task) => Step,
): Operator<T, R> {
  return operatorWithBuffer((source, queue, group) =>
    run(
      source,
      switching(group, (value: T, task) => work(value, queue.sink(task), task)),
      group,
    )
  );
}
