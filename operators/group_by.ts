import { checkFunction, checkLimit, checkOptions } from "../_core/check.ts";
import { withGroup } from "../_core/group.ts";
import { NONE } from "../_core/none.ts";
import { attempt, DONE, noop, type Sink, type Step } from "../_core/step.ts";
import { Task } from "../_core/task.ts";
import type { Token } from "../_core/token.ts";
import type { Awaitable, Callback, Context } from "../_core/types.ts";
import { COMPLETED, type End } from "../channels/_inlet.ts";
import { Queue } from "../channels/_queue.ts";
import { createFlow, type Flow, run } from "../flow/_flow.ts";
import { DEFAULT_CAPACITY } from "../flow/_relay.ts";
import type { FlowInput } from "../flow/bridges/types.ts";
import type { Operator } from "../flow/types.ts";
import { calling } from "./_calling.ts";
import { flattening } from "./_flatten.ts";
import { operatorWithBuffer } from "./_operator.ts";

/** Options for {@linkcode groupBy}. */
export interface GroupByOptions {
  /** A key past this many is an error. There is no limit by default. */
  readonly maxGroups?: number | undefined;
}

/**
 * Splits a flow by key, and merges what `transform` makes of each group. Every
 * group runs from its first value on, so none waits for another to end.
 *
 * A group can be collected once, inside the flow that `transform` returns. It
 * has a buffer of 64, as has the output; a full one holds the source back. Once
 * a group is no longer read, later values of its key are dropped.
 *
 * If the source fails, each group gets its values and then the failure. A flow
 * that had already stopped reading its group is cancelled.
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
  return operatorWithBuffer((source, output, parent) =>
    withGroup(parent, (group) => {
      /** A key whose flow has ended stays, with no lane. */
      const lanes = new Map<K, Lane<T> | undefined>();

      const open = (key: K): void => {
        if (lanes.size >= maxGroups) {
          throw new RangeError(
            `Cannot groupBy: there are more keys than maxGroups, ${maxGroups}`,
          );
        }
        const lane = new Lane<T>(group);
        lanes.set(key, lane);
        const collect = flattening<K, R>(
          "groupBy",
          (_, context) => transform(lane.members, key, context),
          output.sink(lane),
          lane,
        );
        const work = (): Step =>
          attempt(() => collect(key), noop, lane.onError);
        group.spawn(work, () => {
          lanes.set(key, undefined);
          lane.retire();
          lane.detach();
        }, lane);
      };

      const route = calling(keyOf, group, (key, value: T) => {
        if (lanes.has(key)) return lanes.get(key)?.send(value, group);
        open(key);
        lanes.get(key)?.send(value, group);
        if (lanes.size % DEFAULT_CAPACITY === 0) {
          return DONE.then(() => output.room(group));
        }
      });
      const close = (end: End): void =>
        lanes.forEach((lane) => lane?.close(end));
      const onFailure = (cause: unknown): void => {
        if (group.cancelled) throw cause;
        // Kept without cancelling, so that every group is drained first.
        group.keep(cause);
        close({ failed: true, cause });
      };
      return attempt(
        () => run(source, route, group),
        () => close(COMPLETED),
        onFailure,
      );
    })
  );
}

/** The task of one key's flow, and the buffer through which it is fed. */
class Lane<T> extends Task {
  readonly members: Flow<T> = createFlow((sink, task) =>
    this.#read(sink, task)
  );
  readonly #queue = new Queue<T>({ capacity: DEFAULT_CAPACITY });
  #collected = false;
  #retired = false;

  send(value: T, token: Token): Step {
    if (!this.#retired) return this.#queue.send(value, token);
  }

  /** Passes on how the source ended. */
  close(end: End): void {
    if (!this.#retired) this.#queue.close(end);
    // It no longer reads, so it would never hear of the failure.
    else if (end.failed) this.cancel();
  }

  /** Drops the values of this key from now on, and lets the source go on. */
  retire(): void {
    this.#retired = true;
    while (this.#queue.poll() !== NONE);
    this.#queue.close(COMPLETED);
  }

  /** Throws what the flow threw, unless the source's failure just came back. */
  readonly onError = (error: unknown): void => {
    const { end } = this.#queue;
    if (!end?.failed || !Object.is(error, end.cause)) throw error;
  };

  async #read(sink: Sink<T>, task: Task): Promise<void> {
    if (this.#collected) {
      throw new Error(
        "Cannot collect: a group of groupBy can be collected only once; use share() to read it twice",
      );
    }
    this.#collected = true;
    try {
      await this.#queue.drain(sink, task);
      if (!this.#retired) return;
      throw new Error(
        "Cannot collect: a group of groupBy ends with the flow that its transform returned; read it inside that flow",
      );
    } catch (error) {
      // A flow that stops reading must not outlive a failure that was queued.
      const { end } = this.#queue;
      throw task.isStop(error) && end?.failed ? end.cause : error;
    } finally {
      this.retire();
    }
  }
}
