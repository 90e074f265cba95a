import { checkOptions } from "../_core/check.ts";
import { attempt, toStep } from "../_core/step.ts";
import { rethrowAfter } from "../_core/task.ts";
import { Token } from "../_core/token.ts";
import { checkChannelOptions } from "../channels/_queue.ts";
import type { ChannelOptions } from "../channels/types.ts";
import {
  bufferedFlow,
  bufferOf,
  DEFAULT_CAPACITY,
  producerOf,
} from "../flow/_buffered.ts";
import { definitionOf } from "../flow/_flow.ts";
import type { Operator } from "../flow/types.ts";

/**
 * Options for {@linkcode buffer}.
 *
 * @category Buffering
 */
export type BufferOptions<T> = Omit<ChannelOptions<T>, "capacity">;

/**
 * Lets the source run up to `capacity` values ahead of the collector. The
 * default capacity is 64, even when `overflow` drops values. If the source
 * fails, the collector still gets what was buffered.
 *
 * Right after a stage that already has a buffer, it changes that buffer and
 * adds no second one. This is called fusing:
 *
 * - A default capacity is replaced: `merge(a, b).pipe(buffer(0))` has 0.
 * - Given capacities add up: `buffer(10), buffer(5)` has 15.
 * - An `overflow` that drops values replaces the earlier settings:
 *   `buffer(10), conflate()` has 1, and drops the oldest value.
 *
 * @throws {RangeError} If `capacity` is 0 and `overflow` drops values.
 *
 * @example Keep the newest two
 * ```ts
 * import { buffer, range, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const recent = range(0, 6).pipe(buffer(2, { overflow: "dropOldest" }));
 *
 * assertEquals(await recent.pipe(toArray()), [0, 4, 5]);
 * ```
 *
 * @category Buffering
 */
export function buffer<T>(
  capacity?: number,
  options?: BufferOptions<T>,
): Operator<T> {
  checkOptions("buffer", options);
  const { overflow = "suspend", onUndelivered } = options ?? {};
  const own = { capacity, overflow, onUndelivered };
  checkChannelOptions(
    "buffer",
    capacity === undefined ? { ...own, capacity: DEFAULT_CAPACITY } : own,
  );
  return (source) => {
    const before = bufferOf(source);
    return bufferedFlow({
      name: "buffer",
      source: before ? before.source : source,
      producer: before?.producer ?? producerOf(source),
      options: fuse(before?.options ?? {}, own),
      fusedWith: before,
      closeUnread: definitionOf(source).closeUnread,
    });
  };
}

function fuse<T>(
  before: ChannelOptions<T>,
  own: ChannelOptions<T>,
): ChannelOptions<T> {
  const onUndelivered = both(before.onUndelivered, own.onUndelivered);
  if (own.overflow !== "suspend") return { ...own, onUndelivered };
  const capacity = before.capacity === undefined
    ? own.capacity
    : before.capacity + (own.capacity ?? 0);
  // A buffer that drops values needs a capacity of at least 1.
  const drops = (before.overflow ?? "suspend") !== "suspend";
  return {
    capacity: drops && capacity === 0 ? 1 : capacity,
    overflow: before.overflow,
    onUndelivered,
  };
}

type Handler<T> = ChannelOptions<T>["onUndelivered"];

function both<T>(a: Handler<T>, b: Handler<T>): Handler<T> {
  if (!a || !b) return a ?? b;
  return (value) =>
    attempt(
      () => toStep(a(value)),
      () => toStep(b(value)),
      (error) => rethrowAfter(new Token(), error, () => b(value)),
    );
}
