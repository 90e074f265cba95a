import { goOn, type Sink, type Step } from "../_core/step.ts";
import type { Token } from "../_core/token.ts";
import type { Head } from "./_chain.ts";

/** Emits the items of an array. Its own loops spare two calls per value. */
export function runArray<T>(
  values: readonly T[],
  sink: Head<T>,
  token: Token,
): Step {
  const { chained } = sink;
  let step: Step = undefined;
  let i = 0;
  // Chained stages get a loop to themselves, into which they can be inlined.
  while (chained && step === undefined) {
    if (i >= values.length) return;
    token.check();
    step = chained.emit(values[i++]);
  }
  return runRest(step, values, i, sink, token);
}

// Apart, so that a chain that never waits makes no closure.
function runRest<T>(
  step: Step,
  values: readonly T[],
  i: number,
  sink: Sink<T>,
  token: Token,
): Step {
  const go = (): Step => {
    while (i < values.length) {
      token.check();
      const step = sink(values[i++]);
      if (step !== undefined) return step;
    }
  };
  return goOn(step ?? go(), go);
}
