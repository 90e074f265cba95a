import { after } from "../_core/step.ts";
import type { Awaitable, Callback, Context } from "../_core/types.ts";
import type { Registration } from "../_core/waiter.ts";
import type { Received } from "./_drain.ts";
import type { Queue } from "./_queue.ts";
import { tryReceive } from "./_receive.ts";
import type { SelectClause } from "./types.ts";

/**
 * Runs the handler of the chosen clause, or throws if its channel has ended.
 */
export type Choice<R> = (context: Context) => Awaitable<R>;

/** One operation that a `select` can choose. */
export class Clause<R> implements SelectClause<R> {
  declare readonly "~result": R;
  /** Performs the operation if that needs no wait. */
  readonly poll: () => Choice<R> | undefined;
  /** Waits for the operation, and calls `choose` when it has been performed. */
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
    after(queue.pauseIfRefusedOften(), () => handler(result, context));
  return new Clause(
    () => {
      const result = tryReceive(queue);
      return result && choice(result);
    },
    (choose) =>
      queue.receivers.add({ resolve: (result) => choose(choice(result)) }),
  );
}
