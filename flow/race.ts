import { linkedSink } from "../_core/collector_watch.ts";
import { withGroup } from "../_core/group.ts";
import type { Sink } from "../_core/step.ts";
import { Task } from "../_core/task.ts";
import { checkFlows, createFlow, type Flow, run } from "./_flow.ts";
import type { ValueOf } from "./types.ts";

/**
 * Collects all flows at once, until one emits, completes or fails. It then
 * cancels the others, and goes on as that flow does. The collection ends after
 * their cleanup. With no flows, it is empty.
 *
 * @example The quicker wins
 * ```ts
 * import { flowOf, race, timer, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const values = await race(timer(60_000), flowOf("a", "b")).pipe(toArray());
 *
 * assertEquals(values, ["a", "b"]);
 * ```
 *
 * @category Builders
 */
export function race<F extends readonly Flow<unknown>[]>(
  ...flows: F
): Flow<ValueOf<F[number]>>;
export function race<T>(...flows: Flow<T>[]): Flow<T> {
  checkFlows("race", flows);
  return createFlow("race", (downstream, task) =>
    withGroup(task, (group) => {
      const sink = linkedSink(downstream, group);
      const inputs = flows.map(() => new Task(group));
      let winner: Task | undefined;
      inputs.forEach((input, index) => {
        const win = (): void => {
          if (winner) return;
          winner = input;
          for (const other of inputs) if (other !== input) other.cancel();
        };
        const pass: Sink<T> = (value) => {
          win();
          // Cancelling one loser can make another emit before it is cancelled too.
          if (winner !== input) input.cancel();
          input.throwIfCancelled();
          return sink(value);
        };
        group.spawn(() => run(flows[index], pass, input), win, input);
      });
    }));
}
