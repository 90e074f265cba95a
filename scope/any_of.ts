import type { Coroutine } from "./_coroutine.ts";
import { Race } from "./_race.ts";
import type { ResultOptions } from "./result_options.ts";
import type { Scope } from "./types.ts";

/**
 * Runs each block in a scope of its own, and gives the result of the first that
 * succeeds. Before it settles, it cancels the others and waits for their
 * cleanup.
 *
 * A block that fails before that success is ignored. A failure after it, such
 * as in a loser's cleanup, is thrown in place of the result, as in `raceOf`.
 *
 * @example Ask three mirrors, of which one is down
 * ```ts
 * import { anyOf, delay } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const answer = await anyOf([
 *   () => Promise.reject(new Error("Connection refused")),
 *   (ctx) => delay(60_000, ctx).then(() => "far"),
 *   (ctx) => delay(1, ctx).then(() => "near"),
 * ]);
 *
 * assertEquals(answer, "near");
 * ```
 *
 * @throws {AggregateError} If no block succeeds. Its `errors` are in the order
 * of the blocks.
 * @throws {RangeError} If there is no block.
 * @category Scopes and jobs
 */
export function anyOf<
  Blocks extends readonly ((scope: Scope) => unknown)[] | [],
>(
  blocks: Blocks,
  options?: ResultOptions<Awaited<ReturnType<Blocks[number]>>>,
): Promise<Awaited<ReturnType<Blocks[number]>>> {
  const race = new Race("anyOf", blocks, options, { supervisor: true });
  const { owner } = race;
  let running = blocks.length;

  // A success or an abort decides the race. A job that has failed by then is
  // ignored, even if it is still cleaning up.
  let ignored: Set<Coroutine> | undefined;
  const decide = (): void => {
    ignored ??= new Set(race.jobs.filter((job) => job.failed));
  };
  owner.addListener({ cancel: decide });

  return race.run((job) => {
    if (ignored) {
      if (job.failed && !ignored.has(job)) owner.fail(job.error);
    } else if (job.status === "completed") {
      decide();
      race.win(job);
    } else if (--running === 0 && !owner.cancelled) {
      const errors = race.jobs.map((it) => it.error);
      owner.fail(new AggregateError(errors, "Every block of anyOf failed"));
    }
  });
}
