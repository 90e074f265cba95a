import {
  badArgument,
  checkFunction,
  checkOptionalFunction,
  checkOptions,
} from "../../_core/check.ts";
import type { ValuesOf } from "../types.ts";
import { hotSources } from "./_hot_source.ts";
import { Derived, State } from "./_state.ts";
import type { StateFlowOptions } from "./mutable_state_flow.ts";
import { StateFlow } from "./state_flow.ts";

/**
 * A state computed from others. It is always current and never half updated,
 * needs no scope, and subscribes to its inputs only while it has subscribers.
 * `compute` must be synchronous, and runs again only when an input has changed,
 * by `Object.is`. What it throws goes to whoever reads or collects the state.
 * A result that `equals` the last one is dropped, and the old value stays.
 *
 * @example A total
 * ```ts
 * import { deriveState, MutableStateFlow } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const price = new MutableStateFlow(3);
 * const amount = new MutableStateFlow(2);
 * const total = deriveState([price, amount], (p, n) => p * n);
 * amount.value = 5;
 *
 * assertEquals(total.value, 15);
 * ```
 */
export function deriveState<const F extends readonly StateFlow<unknown>[], R>(
  inputs: F,
  compute: (...values: ValuesOf<F>) => R,
  options?: StateFlowOptions<NoInfer<R>>,
): StateFlow<R> {
  if (!Array.isArray(inputs)) {
    badArgument("deriveState", "inputs", "an array", inputs);
  }
  const states = inputs.map((input): State<unknown> => {
    const state = hotSources.get(input);
    return state instanceof State
      ? state
      : badArgument("deriveState", "each input", "a StateFlow", input);
  });
  checkFunction("deriveState", "compute", compute);
  checkOptions("deriveState", options);
  checkOptionalFunction("deriveState", "equals", options?.equals);
  // The states give their values in the order of `inputs`.
  return new StateFlow(
    ["deriveState", compute],
    new Derived(
      states,
      compute as (...values: unknown[]) => R,
      options?.equals,
    ),
  );
}
