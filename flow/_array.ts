import { goOn, type Sink, type Step } from "../_core/step.ts";
import type { Token } from "../_core/token.ts";
import { chainTo, type Emitting } from "./_chain.ts";

/** Emits the items of an array. Its own loops spare two calls per value. */
export function runArray<T>(
  values: readonly T[],
  sink: Sink<T>,
  token: Token,
): Step {
  const next = chainTo(sink);
  for (let i = 0; i < values.length; i++) {
    token.check();
    const step = next.emit(values[i]);
    if (step !== undefined) {
      return resumeArray(step, values, i + 1, next, token);
    }
  }
}

// Apart, so that an array that never waits makes no closure.
function resumeArray<T>(
  step: Step,
  values: readonly T[],
  i: number,
  next: Emitting<T>,
  token: Token,
): Step {
  return goOn(step, () => {
    while (i < values.length) {
      token.check();
      const step = next.emit(values[i++]);
      if (step !== undefined) return step;
    }
  });
}
