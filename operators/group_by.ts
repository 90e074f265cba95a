import {
  checkFunction,
  checkLimit,
  checkOptions,
  checkPositive,
} from "../_core/check.ts";
import { withGroup } from "../_core/group.ts";
import type { Awaitable, Callback, Context } from "../_core/types.ts";
import type { Flow } from "../flow/_flow.ts";
import { operatorWithBuffer } from "../flow/_operator.ts";
import type { FlowInput } from "../flow/bridges/types.ts";
import type { Operator } from "../flow/types.ts";
import { KeyRouter } from "./_parts/key_router.ts";

/**
 * Options for {@linkcode groupBy}.
 *
 * @category Concurrency
 */
export interface GroupByOptions {
  /**
   * How many keys may be remembered at once. One more is an error.
   *
   * @default {Infinity}
   */
  readonly maxGroups?: number | undefined;
  /**
   * After this many milliseconds of waiting for a value, a group completes and
   * its key is forgotten. A later value of that key opens a new group. A key
   * whose group is no longer read is forgotten in the same way. Without this
   * option, every key is remembered until the collection ends.
   *
   * The flow of the old group may still be running when the new one starts, so
   * two flows of one key can overlap. To keep the work of a key in order, use
   * `mapConcurrent` with `key`.
   *
   * It relies on timers. If the source never really waits, as `range` does not, put
   * `yieldEvery({ ms })` before `groupBy`, or no group will ever expire.
   *
   * @default {Infinity}
   */
  readonly idleTimeout?: number | undefined;
}

/**
 * Splits a flow into one group for each key, gives each group to `transform`,
 * and merges the flows that it returns. Each of those starts at the first value
 * of its key, and they all run at once.
 *
 * A group can be collected once, inside the flow that `transform` returns. Each
 * group has a buffer of 64, and so has the output. The source waits for a
 * buffer that is full. Once a group is no longer read, later values of its key
 * are dropped.
 *
 * If the source fails, each group gets its values and then the failure. A flow
 * that had already stopped reading its group is cancelled.
 *
 * @throws {RangeError} From the collection, if there are more keys than
 * `maxGroups`.
 *
 * @example The first of each letter
 * ```ts
 * import { flowOf, groupBy, take, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const firsts = flowOf("ant", "bee", "ape").pipe(
 *   groupBy((word) => word[0], (words) => words.pipe(take(1))),
 * );
 *
 * assertEquals(await firsts.pipe(toArray()), ["ant", "bee"]);
 * ```
 *
 * @category Concurrency
 */
export function groupBy<T, K, R>(
  keyOf: Callback<T, K>,
  transform: (
    group: Flow<T>,
    key: K,
    context: Context,
  ) => Awaitable<FlowInput<R> & object>,
  options?: GroupByOptions,
): Operator<T, R> {
  checkFunction("groupBy", "keyOf", keyOf);
  checkFunction("groupBy", "transform", transform);
  checkOptions("groupBy", options);
  const { maxGroups = Infinity, idleTimeout = Infinity } = options ?? {};
  checkLimit("groupBy", "maxGroups", maxGroups);
  checkPositive("groupBy", "idleTimeout", idleTimeout);
  const settings = { keyOf, transform, maxGroups, idleTimeout };
  return operatorWithBuffer(
    ["groupBy", keyOf],
    (source, output, parent) =>
      withGroup(
        parent,
        (group) => new KeyRouter(settings, output, group).collect(source),
      ),
  );
}
