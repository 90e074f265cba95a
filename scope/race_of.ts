import { badArgument, checkFunction, checkSize } from "../_core/check.ts";
import { tokenOf } from "../_core/context.ts";
import type { Awaitable, WaitOptions } from "../_core/types.ts";
import { Coroutine } from "./_coroutine.ts";
import type { Scope } from "./types.ts";

/**
 * Runs each block in a scope of its own. The first to end gives the result or
 * the failure, once the others are cancelled and have cleaned up. A failure in
 * their cleanup is thrown in place of a result.
 *
 * @example Ask two mirrors
 * ```ts
 * import { delay, raceOf } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const answer = await raceOf([
 *   (ctx) => delay(60_000, ctx).then(() => "far"),
 *   (ctx) => delay(1, ctx).then(() => "near"),
 * ]);
 *
 * assertEquals(answer, "near");
 * ```
 */
export function raceOf<
  Blocks extends readonly ((scope: Scope) => unknown)[] | [],
>(
  blocks: Blocks,
  options?: WaitOptions,
): Promise<Awaited<ReturnType<Blocks[number]>>> {
  type Result = Awaited<ReturnType<Blocks[number]>>;
  if (!Array.isArray(blocks)) {
    badArgument("raceOf", "blocks", "an array of functions", blocks);
  }
  checkSize("raceOf", "the number of blocks", blocks.length);
  for (const block of blocks) checkFunction("raceOf", "each block", block);
  const race = new Coroutine<void>(tokenOf("raceOf", options));
  race.name = "raceOf";
  let winner: Coroutine<Result> | undefined;
  race.start(() => {
    const entries = blocks.map((block: Blocks[number]) => ({
      block,
      job: race.child<Result>("raceOf", block.name),
    }));
    for (const { job, block } of entries) {
      job.whenEnded(() => {
        if (winner) return;
        winner = job;
        for (const other of entries) other.job.abort(undefined);
      });
      job.start(() => block(job.toScope()) as Awaitable<Result>);
    }
  });
  return race.result().then(() => winner!.result());
}
