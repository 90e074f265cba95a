import { linkedSink } from "../_core/collector_watch.ts";
import { type Group, withGroup } from "../_core/group.ts";
import type { Sink, Step } from "../_core/step.ts";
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
  return createFlow(
    "race",
    (downstream, task) =>
      withGroup(task, (group) => startRace(flows, downstream, group)),
  );
}

/** Runs each flow in a task of its own, so that the losers can be cancelled. */
function startRace<T>(
  flows: Flow<T>[],
  downstream: Sink<T>,
  group: Group,
): void {
  group.stage?.describe({ hasFixedInputs: true });
  const sink = linkedSink(downstream, group);
  const inputs = flows.map(() => new Task(group));
  let winner: Task | undefined;

  const tryToWin = (input: Task): void => {
    if (winner) return;
    winner = input;
    for (const other of inputs) if (other !== input) other.cancel();
  };

  const sinkFor = (input: Task): Sink<T> => (value) => {
    tryToWin(input);
    // Cancelling one loser can make another emit before it is cancelled too.
    if (winner !== input) input.cancel();
    input.throwIfCancelled();
    return sink(value);
  };

  for (const [index, input] of inputs.entries()) {
    const collect = (): Step => run(flows[index], sinkFor(input), input);
    group.spawn(collect, () => tryToWin(input), input);
  }
}
