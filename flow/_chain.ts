/**
 * `map`, `filter` and `fold` as objects that call each other directly. An engine
 * cannot inline a call site that sees many closures, but it does inline one that
 * sees at most four classes: these three and `SinkAdapter`. The benchmark `array`
 * depends on that, so do not add a fifth.
 */

import { type Awaiter, createAwaiter } from "../_core/awaiter.ts";
import type { Sink, Step } from "../_core/step.ts";
import type { Task } from "../_core/task.ts";
import type { Callback, Context } from "../_core/types.ts";

/** A sink as an object. */
export interface SinkObject<T> {
  emit(value: T): Step;
}

/** A sink that may also offer its stage as an object, for direct calls. */
export type ChainedSink<T> = Sink<T> & { chain?: SinkObject<T> };

/** A stage that calls a user's `fn` with each value. */
export abstract class ChainedStage<T, Result, Out> {
  // `declare` keeps the fields from starting as `undefined`, so that the engine
  // can treat them as constants.
  declare readonly fn: Callback<T, Result>;
  declare readonly task: Task;
  declare readonly context: Context;
  declare readonly next: SinkObject<Out>;
  readonly #name: string;
  #awaiter: Awaiter<T, Result> | undefined;

  /** `name` is that of the operator, for `dumpJobs`. */
  constructor(
    name: string,
    fn: Callback<T, Result>,
    downstream: ChainedSink<Out>,
    task: Task,
  ) {
    this.#name = name;
    this.fn = fn;
    // A monitor's proxy would be slow to call for each value.
    this.task = task.self;
    this.context = task.context;
    this.next = downstream.chain ?? new SinkAdapter(downstream);
  }

  /** Goes on with what `fn` returned for `value`. */
  abstract pass(result: Result, value: T): Step;

  /** Calls `pass` once the promise of `fn` has resolved. */
  wait(promise: PromiseLike<Result>, value?: T): Step {
    this.#awaiter ??= createAwaiter(
      [this.#name, this.fn],
      this.task,
      this.pass.bind(this),
    );
    return this.#awaiter(promise, value);
  }
}

/** Ends a chain at an ordinary sink. */
class SinkAdapter<T> implements SinkObject<T> {
  readonly #sink: Sink<T>;

  constructor(sink: Sink<T>) {
    this.#sink = sink;
  }

  emit(value: T): Step {
    return this.#sink(value);
  }
}

/** Makes the sink by which the source calls `stage`. */
export function chainedSink<T>(stage: SinkObject<T>): Sink<T> {
  const sink: ChainedSink<T> = (value) => stage.emit(value);
  sink.chain = stage;
  return sink;
}
