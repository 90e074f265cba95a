import { badArgument, checkFunction } from "../_core/check.ts";
import { withGroup } from "../_core/group.ts";
import { entriesOf, isPlainObject } from "../_core/record.ts";
import { after, attempt, noop, type Step } from "../_core/step.ts";
import type { Awaitable, Context, WaitOptions } from "../_core/types.ts";
import { Flow, run } from "../flow/_flow.ts";
import type { Terminal } from "../flow/types.ts";
import { Splitter } from "./_splitter.ts";
import { terminal } from "./_terminal.ts";

/**
 * Feeds one collection to several terminals, and resolves to their results
 * under the same names. Each may collect its `flow` once.
 *
 * The source starts when each terminal is collecting or has ended. It waits
 * until all are done with a value, and stops when all have dropped out. Its
 * failure comes out of each `flow`, and cancels none of them. Any other failure,
 * or an abort, cancels their collections and aborts their context.
 *
 * @example Three answers from one reading
 * ```ts
 * import { count, filter, first, range, tee, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const results = await range(1, 6).pipe(tee({
 *   total: count(),
 *   head: first(),
 *   even: (numbers) => numbers.pipe(filter((n) => n % 2 === 0), toArray()),
 * }));
 *
 * assertEquals(results, { total: 5, head: 1, even: [2, 4] });
 * ```
 */
export function tee<T, Results extends object>(
  terminals: {
    readonly [Name in keyof Results]: (
      flow: Flow<T>,
      context: Context,
    ) => Awaitable<Results[Name]>;
  },
  options?: WaitOptions,
): Terminal<T, Results>;
export function tee<T>(
  terminals: object,
  options?: WaitOptions,
): Terminal<T, object> {
  if (!isPlainObject(terminals)) {
    badArgument("tee", "terminals", "an object of terminals", terminals);
  }
  const entries = entriesOf(terminals) as [
    PropertyKey,
    (flow: Flow<T>, context: Context) => unknown,
  ][];
  for (const [name, it] of entries) checkFunction("tee", String(name), it);
  return terminal("tee", options, (source, task) => {
    if (task.cancelled) return after(run(source, noop, task), () => terminals);
    const results = entries.map((
      [name],
    ): [PropertyKey, unknown] => [name, undefined]);
    const running = withGroup(task, (group) => {
      const splitter = new Splitter<T>(group);
      const branches = entries.map(() => splitter.branch());
      entries.forEach(([name, collect], index) => {
        const branch = branches[index];
        const work = (): Step => {
          group.throwIfCancelled();
          return after(collect(branch.flow, group.context), (result) => {
            if (result instanceof Flow) {
              badArgument(
                "tee",
                String(name),
                "a terminal, not an operator",
                collect,
              );
            }
            results[index][1] = result;
          });
        };
        group.spawn(() => attempt(work, noop, splitter.onError), branch.close);
      });
      return splitter.feed(source);
    });
    return after(running, () => Object.fromEntries(results));
  });
}
