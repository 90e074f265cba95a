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
 * Makes a state that is computed from other states. Its value is always
 * current, and never mixes old and new inputs. It needs no scope, and
 * subscribes to its inputs only while it has subscribers itself.
 *
 * `compute` must be synchronous. It runs again only when an input has changed,
 * by `Object.is`. If it throws, reading or collecting the state throws that
 * error. If its result `equals` the last one, the old value stays.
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
 *
 * @category Sharing and state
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
