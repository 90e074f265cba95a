import { Race } from "./_race.ts";
import type { ResultOptions } from "./result_options.ts";
import type { Scope } from "./types.ts";

/**
 * Runs each block in a scope of its own, and gives the result or the failure of
 * the first that ends. Before it settles, it cancels the others and waits for
 * their cleanup. If that cleanup fails, it throws the failure in place of a
 * result. To ignore blocks that fail, use `anyOf`.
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
 *
 * @throws {RangeError} If there is no block.
 * @category Scopes and jobs
 */
export function raceOf<
  Blocks extends readonly ((scope: Scope) => unknown)[] | [],
>(
  blocks: Blocks,
  options?: ResultOptions<Awaited<ReturnType<Blocks[number]>>>,
): Promise<Awaited<ReturnType<Blocks[number]>>> {
  const race = new Race("raceOf", blocks, options, { supervisor: false });
  return race.run((job) => {
    if (!race.winner) race.win(job);
  });
}
