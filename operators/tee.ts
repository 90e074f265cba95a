import { badArgument, checkFunction } from "../_core/check.ts";
import { type Group, withGroup } from "../_core/group.ts";
import { entriesOf, isPlainObject } from "../_core/record.ts";
import { after, attempt, noop, type Step } from "../_core/step.ts";
import type { Awaitable, Context, WaitOptions } from "../_core/types.ts";
import { Flow, run } from "../flow/_flow.ts";
import { terminal } from "../flow/_terminal.ts";
import type { Terminal } from "../flow/types.ts";
import { Splitter } from "./_parts/splitter.ts";

/**
 * Collects a flow once for several terminals, and resolves to their results
 * under the same names. Each is called as `terminal(flow, context)`, and may
 * collect that `flow` once.
 *
 * The source starts when each terminal is collecting or has ended. It waits
 * until all of them are done with a value, and stops when none is collecting
 * any more.
 *
 * If the source fails, each terminal gets the failure from its `flow`, and none
 * is cancelled. Any other failure, or an abort, cancels their collections and
 * aborts their context.
 *
 * @throws {TypeError} From the collection, if one of the functions returns a
 * flow, as an operator does.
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
 *
 * @category Terminals
 */
export function tee<T, Results extends object>(
  terminals: {
    readonly [Name in keyof Results]: (
      flow: Flow<T>,
      context: Context,
    ) => Awaitable<Results[Name]>;
  },
  options?: WaitOptions<null>,
): Terminal<T, Results>;
export function tee<T>(
  terminals: object,
  options?: WaitOptions<null>,
): Terminal<T, object> {
  if (!isPlainObject(terminals)) {
    badArgument("tee", "terminals", "an object of terminals", terminals);
  }
  const entries = entriesOf(terminals) as NamedTerminal<T>[];
  for (const [name, collect] of entries) {
    checkFunction("tee", String(name), collect);
  }
  return terminal("tee", options, (source, task) => {
    // Call no terminal. `run` releases the source, and throws the reason.
    if (task.cancelled) return after(run(source, noop, task), () => terminals);
    const results: unknown[] = [];
    const running = withGroup(
      task,
      (group) => runTerminals(source, entries, results, group),
    );
    const namedResults = (): object =>
      Object.fromEntries(entries.map(([name], i) => [name, results[i]]));
    return after(running, namedResults);
  });
}

type NamedTerminal<T> = [
  name: PropertyKey,
  collect: (flow: Flow<T>, context: Context) => unknown,
];

/** Starts each terminal on a branch of `source`. They fill in `results`. */
function runTerminals<T>(
  source: Flow<T>,
  terminals: NamedTerminal<T>[],
  results: unknown[],
  group: Group,
): Step {
  const splitter = new Splitter<T>(group);
  const branches = terminals.map(() => splitter.branch());

  const runOne = (index: number): Step => {
    const [name, collect] = terminals[index];
    group.throwIfCancelled();
    return after(collect(branches[index].flow, group.context), (result) => {
      if (result instanceof Flow) {
        const expected = "a terminal, not an operator";
        badArgument("tee", String(name), expected, collect);
      }
      results[index] = result;
    });
  };

  for (const [index, branch] of branches.entries()) {
    const work = (): Step =>
      attempt(() => runOne(index), noop, splitter.onError);
    group.spawn(work, branch.close);
  }
  return splitter.feed(source);
}
