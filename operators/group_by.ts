import { COMPLETED, type End } from "../channels/_inlet.ts";
import { NONE, Queue } from "../channels/_queue.ts";
import { createFlow, type Flow, run } from "../flow/_core.ts";
import { BufferedFlow, DEFAULT_CAPACITY } from "../flow/_relay.ts";
import type { FlowInput, Operator } from "../flow/types.ts";
import { checkFunction, checkLimit, checkOptions } from "../scope/_check.ts";
import { attempt, noop } from "../scope/_step.ts";
import type { Awaitable, Callback, Context } from "../scope/context.ts";
import { flattening } from "./_flatten.ts";
import { callback } from "./_stage.ts";

/** Options for {@linkcode groupBy}. */
export interface GroupByOptions {
  /** A key past this many is an error. There is no limit by default. */
  readonly maxGroups?: number | undefined;
}

/**
 * Splits a flow by key, and merges what `transform` makes of each group. Every
 * group runs from its first value on, so none waits for another to end.
 *
 * A group can be collected once, and has a buffer of 64; a full one holds the
 * source back. Once a group's flow has ended, later values of its key are
 * dropped. If the source fails, each group gets its values and then the failure.
 *
 * @example The first of each letter
 * ```ts
 * import { flowOf, groupBy, take, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const firsts = flowOf("ant", "bee", "ape").pipe(
 *   groupBy((word) => word[0], (words) => words.pipe(take(1))),
 * );
 *
 * assertEquals(await firsts.pipe(toArray()), ["ant", "bee"]);
 * ```
 */
export function groupBy<T, K, R>(
  keyOf: Callback<T, K>,
  transform: (
    group: Flow<T>,
    key: K,
    context: Context,
  ) => Awaitable<FlowInput<R> & object>,
  options?: GroupByOptions,
): Operator<T, R> {
  checkFunction("groupBy", "keyOf", keyOf);
  checkFunction("groupBy", "transform", transform);
  checkOptions("groupBy", options);
  const { maxGroups = Infinity } = options ?? {};
  checkLimit("groupBy", "maxGroups", maxGroups);
  return (source) =>
    new BufferedFlow<R>((output, group) => {
      /** A key whose group has ended stays, with no queue. */
      const queues = new Map<K, Queue<T> | undefined>();
      let end: End | undefined;

      const open = (key: K): void => {
        if (queues.size >= maxGroups) {
          throw new RangeError(
            `Cannot groupBy: there are more keys than maxGroups, ${maxGroups}`,
          );
        }
        const queue = new Queue<T>({ capacity: DEFAULT_CAPACITY });
        queues.set(key, queue);
        const retire = (): void => {
          queues.set(key, undefined);
          while (queue.poll() !== NONE);
        };
        const members = collectedOnce(queue, retire);
        const collect = flattening<K, R>(
          "groupBy",
          (_, context) => transform(members, key, context),
          output.sink(group),
          group,
        );
        group.spawn(() =>
          attempt(() => collect(key), noop, (error) => {
            // The source's failure waits until every group has been drained.
            if (!end?.failed || error !== end.cause) throw error;
          }), retire);
      };

      const close = (how: End): void => {
        end = how;
        for (const queue of queues.values()) queue?.close(how);
      };

      const route = callback(keyOf, group, (key, value: T) => {
        if (!queues.has(key)) open(key);
        return queues.get(key)?.send(value, group);
      });
      return attempt(() => run(source, route, group), () =>
        close(COMPLETED), (cause) => {
        if (group.cancelled) {
          throw cause;
        }
        group.keep(cause);
        close({ failed: true, cause });
      });
    });
}

function collectedOnce<T>(queue: Queue<T>, onEnd: () => void): Flow<T> {
  let collected = false;
  return createFlow((sink, task) => {
    if (collected) {
      throw new Error(
        "Cannot collect: a group of groupBy can be collected only once; use share() to read it twice",
      );
    }
    collected = true;
    return queue.drain(sink, task).finally(onEnd);
  });
}
