import { continueLoop, type Sink, type Step } from "../_core/step.ts";
import type { Token } from "../_core/token.ts";
import type { ChainedSink } from "./_chain.ts";

/** Emits the items of an array. */
export function runArray<T>(
  values: readonly T[],
  sink: ChainedSink<T>,
  token: Token,
): Step {
  const { chain } = sink;
  let step: Step = undefined;
  let i = 0;
  // Chained stages get a loop of their own, into which the engine can inline them
  // (benchmark `array`).
  while (chain && step === undefined) {
    if (i >= values.length) return;
    token.checkpoint();
    step = chain.emit(values[i++]);
  }
  return runRest(step, values, i, sink, token);
}

// A separate function, so that the loop above allocates no closure.
function runRest<T>(
  step: Step,
  values: readonly T[],
  i: number,
  sink: Sink<T>,
  token: Token,
): Step {
  const runUntilWait = (): Step => {
    while (i < values.length) {
      token.checkpoint();
      const step = sink(values[i++]);
      if (step !== undefined) return step;
    }
  };
  return continueLoop(step ?? runUntilWait(), runUntilWait);
}
