import {
  badArgument,
  checkOptionalFunction,
  checkOptions,
} from "../_core/check.ts";
import { checkFlow, type Flow, run } from "../flow/_flow.ts";
import { Cell } from "../flow/hot/_state.ts";
import { StateFlow } from "../flow/hot/state_flow.ts";
import { coroutineOf } from "../scope/_coroutine.ts";
import type { Scope } from "../scope/types.ts";
import { checkStarted, startSharing } from "./_parts/sharing.ts";
import type { SharingStarted } from "./while_subscribed.ts";

/**
 * Options for {@linkcode stateIn}.
 *
 * @category Sharing and state
 */
export interface StateInOptions<I, T = I> {
  /** When the upstream runs. */
  readonly started: SharingStarted;
  /** The value until the upstream emits, and again after `replayExpiration`. */
  readonly initial: I;
  /**
   * A value that equals the current one is ignored.
   *
   * @default {Object.is}
   */
  readonly equals?: ((a: T, b: T) => boolean) | undefined;
}

/**
 * Collects the flow once, in `scope`, into a state. A failure of the upstream
 * fails the scope.
 *
 * @throws {Error} If `scope` has finished.
 *
 * @example The latest value at hand
 * ```ts
 * import { createScope, flowOf, stateIn } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * await using app = createScope();
 * const state = flowOf(1, 2).pipe(
 *   stateIn(app, { started: "eagerly", initial: 0 }),
 * );
 *
 * assertEquals(state.value, 2);
 * ```
 *
 * @category Sharing and state
 */
export function stateIn<T>(
  scope: Scope,
  options: StateInOptions<NoInfer<T>>,
): (source: Flow<T>) => StateFlow<T>;
/**
 * The same, with an `initial` of another type, such as `undefined`.
 *
 * @category Sharing and state
 */
export function stateIn<T, I>(
  scope: Scope,
  options: StateInOptions<I, T | I>,
): (source: Flow<T>) => StateFlow<T | I>;
export function stateIn<T, I>(
  scope: Scope,
  options: StateInOptions<I, T | I>,
): (source: Flow<T>) => StateFlow<T | I> {
  const owner = coroutineOf("stateIn", scope);
  checkOptions("stateIn", options);
  checkStarted("stateIn", options?.started);
  if (!("initial" in options)) {
    badArgument("stateIn", "initial", "given", undefined);
  }
  const { started, initial, equals } = options;
  checkOptionalFunction("stateIn", "equals", equals);
  return (source) => {
    checkFlow("pipe", "the source", source);
    const cell = new Cell<T | I>(initial, equals);
    startSharing(owner.child("stateIn"), started, {
      subscribers: cell.subscribers,
      collect: (task) =>
        run(source, (value) => {
          task.throwIfCancelled();
          cell.write(value);
        }, task),
      reset: () => cell.write(initial),
    });
    return new StateFlow("stateIn", cell);
  };
}
