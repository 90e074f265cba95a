import { type Later, later } from "../_core/later.ts";
import type { Sink, Step } from "../_core/step.ts";
import type { Task } from "../_core/task.ts";
import type { Callback, Context } from "../_core/types.ts";

/** A sink as an object. */
export interface Emitting<T> {
  emit(value: T): Step;
}

/** A sink that may be the face of a {@linkcode Chained} stage. */
export type Head<T> = Sink<T> & { chained?: Emitting<T> };

/**
 * A stage as an object. An engine cannot inline a call that reaches many
 * closures, but does inline one that reaches at most four classes. So `map`,
 * `filter` and `fold` are called as objects, and all else through `Exit`.
 */
export abstract class Chained<T, Result, Out> {
  declare readonly fn: Callback<T, Result>;
  declare readonly task: Task;
  declare readonly context: Context;
  declare readonly next: Emitting<Out>;
  #later: Later<T, Result> | undefined;

  constructor(fn: Callback<T, Result>, downstream: Head<Out>, task: Task) {
    this.fn = fn;
    this.task = task;
    this.context = task.context;
    this.next = downstream.chained ?? new Exit(downstream);
  }

  /** Goes on with what `fn` made of `value`. */
  abstract pass(result: Result, value: T): Step;

  /** Calls `pass` once the promise of `fn` has resolved. */
  wait(promise: PromiseLike<Result>, value?: T): Step {
    return (this.#later ??= later(this.pass.bind(this)))(promise, value);
  }
}

class Exit<T> implements Emitting<T> {
  declare readonly next: Sink<T>;

  constructor(next: Sink<T>) {
    this.next = next;
  }

  emit(value: T): Step {
    return this.next(value);
  }
}

export function headOf<T>(chained: Emitting<T>): Sink<T> {
  const head: Head<T> = (value) => chained.emit(value);
  head.chained = chained;
  return head;
}
