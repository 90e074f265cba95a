import { badArgument, checkBoolean } from "../_core/check.ts";
import { tokenOf } from "../_core/context.ts";
import { refuseWait } from "../_core/refusal.ts";
import { Task } from "../_core/task.ts";
import type { WaitOptions } from "../_core/types.ts";
import { waitFor } from "../_core/waiter.ts";
import { type Choice, Clause } from "./_clause.ts";
import type { SelectClause } from "./types.ts";

/**
 * Options for {@linkcode select}.
 *
 * @category Channels
 */
export interface SelectOptions<NoSignal extends null = never>
  extends WaitOptions<NoSignal> {
  /**
   * Whether to pick at random among the clauses that are ready, so that a busy
   * channel cannot keep the others from being chosen.
   *
   * @default {false}
   */
  readonly unbiased?: boolean | undefined;
}

/**
 * The union of what the handlers of some clauses give.
 *
 * @category Channels
 */
export type SelectResult<C> = C extends SelectClause<infer R> ? R : never;

/**
 * Waits until one of the clauses is ready, performs it, and resolves to its
 * handler's result. The other clauses receive and send nothing. If several are
 * ready, the first in the array wins. Falsy entries are skipped.
 *
 * @throws {RangeError} If there is no clause, or all are falsy.
 *
 * @example Receive with a deadline
 * ```ts
 * import { Channel, onReceive, onTimeout, select } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const inbox = new Channel<string>();
 * const result = await select([
 *   onReceive(inbox, (text) => text.length),
 *   onTimeout(1, () => "silence"),
 * ]);
 *
 * assertEquals(result, "silence");
 * ```
 *
 * @category Channels
 */
export function select<
  C extends SelectClause<unknown> | false | 0 | "" | null | undefined,
>(
  clauses: readonly C[],
  options?: SelectOptions<null>,
): Promise<SelectResult<Exclude<C, false | 0 | "" | null | undefined>>>;
export function select(
  clauses: readonly unknown[],
  options?: SelectOptions<null>,
): Promise<unknown> {
  if (!Array.isArray(clauses)) {
    badArgument("select", "clauses", "an array", clauses);
  }
  const live = clauses.filter(Boolean).map((clause): Clause<unknown> =>
    clause instanceof Clause ? clause : badArgument(
      "select",
      "each clause",
      "made by onReceive, onSend or their like",
      clause,
    )
  );
  if (live.length === 0) {
    badArgument("select", "the number of clauses", "at least 1", 0, RangeError);
  }
  const parent = tokenOf("select", options);
  checkBoolean("select", "unbiased", options?.unbiased ?? false);
  return choose(options?.unbiased ? shuffle(live) : live, new Task(parent));
}

async function choose<R>(clauses: Clause<R>[], task: Task): Promise<R> {
  try {
    if (task.cancelled) await refuseWait(task);
    let choice: Choice<R> | undefined;
    for (const clause of clauses) choice ??= clause.poll();
    choice ??= await waitFor<Choice<R>>(task, "select", (resolve) => {
      const registrations = clauses.map((clause) => clause.park(resolve));
      return { unlink: () => registrations.forEach((it) => it?.unlink()) };
    });
    // A value may already have been sent or received, so the handler runs even
    // after an abort.
    return await choice(task.context);
  } finally {
    task.detach();
  }
}

function shuffle<T>(items: T[]): T[] {
  for (let i = items.length - 1; i > 0; i--) {
    const j = Math.floor(Math.random() * (i + 1));
    [items[i], items[j]] = [items[j], items[i]];
  }
  return items;
}
