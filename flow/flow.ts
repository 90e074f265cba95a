import { badArgument, checkFunction } from "../_core/check.ts";
import type { StageName } from "../_core/stage.ts";
import { createFlow, type Flow } from "./_flow.ts";
import { runBlock } from "./_safe_collector.ts";
import type { Emitter } from "./types.ts";

export { Flow } from "./_flow.ts";

/**
 * Makes a flow from a block that emits. The block runs once per collection, and
 * its `finally` clauses run before the collection settles.
 *
 * @throws {TypeError} If `block` is a generator function. Use `from` for that.
 * @throws {Error} From the collection, if the block returns a flow, or does not
 * await an `emit` that has to wait.
 *
 * @example An endless sequence
 * ```ts
 * import { flow, take, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const powers = flow<number>(async ({ emit }) => {
 *   for (let n = 1;; n *= 2) await emit(n);
 * });
 *
 * assertEquals(await powers.pipe(take(4), toArray()), [1, 2, 4, 8]);
 * ```
 *
 * @category Builders
 */
export function flow<T>(block: (emitter: Emitter<T>) => unknown): Flow<T> {
  checkFunction("create flow", "block", block);
  if (/Generator/.test(block.constructor.name)) {
    badArgument("create flow", "block", "no generator (see from())", block);
  }
  const name: StageName = ["flow", block];
  return createFlow(name, (sink, task) => runBlock(name, block, sink, task));
}
