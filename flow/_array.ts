import type { Sink, Step } from "../_core/step.ts";
import type { Token } from "../_core/token.ts";
import { chainTo } from "./_chain.ts";

/** Emits the items of an array. Its own loop spares two calls per value. */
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
      return resumeArray(step, values, i + 1, sink, token);
    }
  }
}

async function resumeArray<T>(
  step: Step,
  values: readonly T[],
  from: number,
  sink: Sink<T>,
  token: Token,
): Promise<void> {
  await step;
  for (let i = from; i < values.length; i++) {
    token.check();
    step = sink(values[i]);
    if (step) await step;
  }
}
