/** Watching steps without delaying them: each wrapper here adds no microtask. */

import { wrapSink } from "../_core/collector_watch.ts";
import { Pause, type Sink, type Step } from "../_core/step.ts";
import type { Awaitable } from "../_core/types.ts";
import type { StageRun } from "./_stage_run.ts";

/** Runs `work`, and calls `onEnd` before whoever waits for its step goes on. */
export function whenEnded(work: () => Step, onEnd: () => void): Step {
  let step: Step = undefined;
  try {
    step = work();
    return step && observeStep(step, onEnd);
  } finally {
    if (!step) onEnd();
  }
}

/** A sink that tells `run` when its consumer takes a value, and when it is done. */
export function observeSink<T>(sink: Sink<T>, run: StageRun): Sink<T> {
  const { timekeeper } = run;
  const consumerRow = run.consumer!.row;
  const unblock = (): void => {
    run.unblock();
    run.onValue();
  };
  return wrapSink(sink, (next) => (value) => {
    run.block();
    run.row.values++;
    const before = timekeeper.onStack;
    timekeeper.onStack = consumerRow;
    let step: Step = undefined;
    try {
      step = next(value);
      return step && observeStep(step, unblock);
    } finally {
      if (step) timekeeper.advance();
      else unblock();
      timekeeper.onStack = before;
    }
  });
}

function observeStep(step: PromiseLike<void>, onEnd: () => void): Step {
  if (step instanceof Pause) return new ObservedPause(step, onEnd);
  step.then(onEnd, onEnd);
  return step;
}

/** A pause has room for one waiter only, so this stands in for it. */
class ObservedPause extends Pause {
  readonly #pause: Pause;
  readonly #onEnd: () => void;

  constructor(pause: Pause, onEnd: () => void) {
    super();
    this.#pause = pause;
    this.#onEnd = onEnd;
  }

  override whenDone(
    onDone: () => void,
    onError: (error: unknown) => void,
  ): void {
    this.#pause.whenDone(() => {
      this.#onEnd();
      onDone();
    }, (error) => {
      this.#onEnd();
      onError(error);
    });
  }

  override then<A = void, B = never>(
    onDone?: ((value: void) => Awaitable<A>) | null,
    onError?: ((error: unknown) => Awaitable<B>) | null,
  ): Promise<A | B> {
    return this.#pause.then(() => {
      this.#onEnd();
      return onDone?.() as Awaitable<A>;
    }, (error) => {
      this.#onEnd();
      if (!onError) throw error;
      return onError(error);
    });
  }
}
