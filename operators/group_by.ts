import { Alarm } from "../_core/alarm.ts";
import {
  checkFunction,
  checkLimit,
  checkOptions,
  checkPositive,
} from "../_core/check.ts";
import { withGroup } from "../_core/group.ts";
import {
  attempt,
  noop,
  RESOLVED,
  type Step,
  withCleanup,
} from "../_core/step.ts";
import type { Awaitable, Callback, Context } from "../_core/types.ts";
import { COMPLETED, type End } from "../channels/_send_end.ts";
import { DEFAULT_CAPACITY } from "../flow/_buffered.ts";
import { type Flow, run } from "../flow/_flow.ts";
import type { FlowInput } from "../flow/bridges/types.ts";
import type { Operator } from "../flow/types.ts";
import { callbackSink } from "./_callback_sink.ts";
import { flattenSink } from "./_flatten.ts";
import { KeyGroup } from "./_key_group.ts";
import { operatorWithBuffer } from "./_operator.ts";

/** Options for {@linkcode groupBy}. */
export interface GroupByOptions {
  /** A key past this many is an error. There is no limit by default. */
  readonly maxGroups?: number | undefined;
  /**
   * A group that has waited this long for a value completes, and its key is
   * forgotten, so a later value opens a new group. A key that is no longer read
   * is forgotten after this long with no value. `Infinity` by default.
   */
  readonly idleTimeout?: number | undefined;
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
  const { maxGroups = Infinity, idleTimeout = Infinity } = options ?? {};
  checkLimit("groupBy", "maxGroups", maxGroups);
  checkPositive("groupBy", "idleTimeout", idleTimeout);
  return operatorWithBuffer(
    ["groupBy", keyOf],
    (source, output, parent) =>
      withGroup(parent, (group) => {
        const keys = new Map<K, Entry<T>>();
        /** Those whose flow is running, though its key may be forgotten. */
        const keyGroups = new Set<KeyGroup<T>>();
        let opened = 0;
        let isReading = true;

        const startIdling = (key: K, entry: Entry<T>): void => {
          if (
            idleTimeout === Infinity || !isReading || keys.get(key) !== entry
          ) {
            return;
          }
          entry.alarm ??= new Alarm(idleTimeout, () => {
            keys.delete(key);
            entry.keyGroup?.close(COMPLETED);
          });
        };

        const open = (key: K): Entry<T> => {
          if (keys.size >= maxGroups) {
            throw new RangeError(
              `Cannot groupBy: there are more keys than maxGroups, ${maxGroups}`,
            );
          }
          const keyGroup = new KeyGroup<T>(
            group,
            () => startIdling(key, entry),
          );
          const entry: Entry<T> = { keyGroup, alarm: undefined };
          keys.set(key, entry);
          keyGroups.add(keyGroup);
          const collect = flattenSink<K, R>(
            "groupBy",
            (_, context) => transform(keyGroup.members, key, context),
            output.sink(keyGroup),
            keyGroup,
          );
          const work = (): Step =>
            attempt(() => collect(key), noop, keyGroup.onError);
          group.spawn(work, () => {
            entry.keyGroup = undefined;
            keyGroups.delete(keyGroup);
            keyGroup.stopReading();
            keyGroup.detach();
          }, keyGroup);
          return entry;
        };

        const send = (key: K, entry: Entry<T>, value: T): Step => {
          entry.alarm?.clear();
          entry.alarm = undefined;
          if (entry.keyGroup?.isRead) return entry.keyGroup.send(value, group);
          startIdling(key, entry);
        };

        const route = callbackSink(keyOf, group, (key, value: T) => {
          const known = keys.get(key);
          if (known) return send(key, known, value);
          send(key, open(key), value);
          // A new group always has room, so it is the output that holds new keys back.
          if (++opened % DEFAULT_CAPACITY === 0) {
            return RESOLVED.then(() => output.waitForRoom(group));
          }
        });
        const stopIdling = (): void => {
          isReading = false;
          for (const { alarm } of keys.values()) alarm?.clear();
        };
        const close = (end: End): void =>
          keyGroups.forEach((keyGroup) => keyGroup.close(end));
        const onFailure = (cause: unknown): void => {
          if (group.cancelled) throw cause;
          // Kept without cancelling, so that every group is drained first.
          group.recordFailure(cause);
          close({ failed: true, cause });
        };
        return attempt(
          () => withCleanup(() => run(source, route, group), stopIdling),
          () => close(COMPLETED),
          onFailure,
        );
      }),
  );
}

/** What is known of a key. One whose flow has ended stays, with no keyGroup. */
interface Entry<T> {
  keyGroup: KeyGroup<T> | undefined;
  alarm: Alarm | undefined;
}
