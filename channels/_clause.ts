import type { Awaitable, Callback, Context } from "../_core/types.ts";
import type { Registration } from "../_core/waiter.ts";
import type { Received } from "./_drain.ts";
import type { Queue } from "./_queue.ts";
import type { SelectClause } from "./types.ts";

/** Runs the handler of the clause that was chosen, or throws in its place. */
export type Choice<R> = (context: Context) => Awaitable<R>;

/** One way for a `select` to go on. */
export class Clause<R> implements SelectClause<R> {
  declare readonly "~result": R;
  /** Takes effect if it can at once. */
  readonly poll: () => Choice<R> | undefined;
  /** Registers to take effect later, and to call `choose` then. */
  readonly park: (
    choose: (choice: Choice<R>) => void,
  ) => Registration | undefined;

  constructor(poll: Clause<R>["poll"], park: Clause<R>["park"]) {
    this.poll = poll;
    this.park = park;
  }
}

/** A clause that takes the next value of `queue`, or its end. */
export function receiveClause<T, R>(
  queue: Queue<T>,
  handler: Callback<Received<T>, R>,
): Clause<R> {
  const choice = (result: Received<T>): Choice<R> => (context) =>
    handler(result, context);
  return new Clause(
    () => {
      const result = queue.tryReceive();
      return result && choice(result);
    },
    (choose) =>
      queue.receivers.add({ resolve: (result) => choose(choice(result)) }),
  );
}
