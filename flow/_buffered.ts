import { captureContext } from "../_core/async_context.ts";
import { Cancellation, reportUncaught } from "../_core/failure.ts";
import { Group } from "../_core/group.ts";
import { type Sink, type Step, toStep, withCleanup } from "../_core/step.ts";
import type { Run } from "../_core/task.ts";
import type { Token } from "../_core/token.ts";
import { Queue } from "../channels/_queue.ts";
import { COMPLETED } from "../channels/_send_end.ts";
import type { ChannelOptions } from "../channels/types.ts";
import {
  checkFlow,
  defineFlow,
  definitionOf,
  type Flow,
  type FlowDefinition,
  run,
} from "./_flow.ts";

/** The capacity of a buffer when the user gives none. */
export const DEFAULT_CAPACITY = 64;

/** Sends values to `queue`, and may spawn more work in `group` that does. */
export type Producer<T> = (queue: Queue<T>, group: Group) => Step;

/**
 * Runs a producer beside a collector, with `queue` between them. A producer's
 * failure cancels the other producers at once, but reaches the collector only
 * after all that was buffered.
 */
export async function runWithQueue<T>(
  queue: Queue<T>,
  producer: Producer<T>,
  sink: Sink<T>,
  token: Token,
): Promise<void> {
  // The queue is cancelled before the producers. So `onUndelivered` gets the
  // buffered values first, and then those of waiting senders.
  const link = token.addListener(queue);
  const group = new Group(token);
  queue.onError = group.fail.bind(group);
  // The collector is already waiting when the producer starts.
  const draining = queue.drain(sink, token);
  // Unlike a channel, this queue is filled by the stage's own work.
  token.stage?.describe({ waitsForEvents: false, queued: () => queue.size });
  group.spawn(() => producer(queue, group));
  group.whenIdle(() => queue.close(COMPLETED));
  const reason = new Cancellation();
  try {
    await draining;
  } catch (error) {
    // Record the collector's failure first, so that it is the one thrown even
    // if `onUndelivered` fails too.
    group.recordFailure(error, token, error instanceof Cancellation);
    queue.cancel(reason);
    group.failFromCollector(error);
  }
  link.unlink();
  // A producer that closed the queue itself may still be running.
  queue.cancel(reason);
  group.cancel(reason);
  await withCleanup(() => group.join(), () => queue.onError = reportUncaught);
}

/** Runs `producer` with a new queue, and also waits for its `onUndelivered` calls. */
function buffered<T>(
  producer: Producer<T>,
  options: ChannelOptions<T>,
): Run<T> {
  return (sink, task) => {
    const channel = forCollection(options);
    const handler = channel.onUndelivered;
    if (!handler) return runWithQueue(new Queue(channel), producer, sink, task);
    let group: Group;
    const onUndelivered = (value: T): void => {
      const step = toStep(handler(value));
      if (step) group.spawn(() => step.catch((error) => queue.onError(error)));
    };
    const queue = new Queue({ ...channel, onUndelivered });
    return runWithQueue(
      queue,
      (_, own) => producer(queue, group = own),
      sink,
      task,
    );
  };
}

/**
 * The definition of a flow that ends in a buffer. A `buffer` right after it
 * fuses with it: it runs the same producer with other options.
 */
export interface BufferedDefinition<T> extends FlowDefinition<T> {
  readonly producer: Producer<T>;
  /**
   * If `capacity` is unset, the default applies, and a fused `buffer` replaces
   * it.
   */
  readonly options: ChannelOptions<T>;
  /** The stage before it, if the two share this buffer. */
  readonly fusedWith?: BufferedDefinition<T> | undefined;
}

/**
 * The definition of a stage that only watches a flow that ends in a buffer. A
 * `buffer` after it must still fuse, and then uses these parts.
 */
export interface WatchingDefinition<T> extends FlowDefinition<T> {
  readonly whenFused?: Omit<BufferedDefinition<T>, "name" | "run"> | undefined;
}

/** Makes a flow whose `producer` sends to a buffer, from which the collector reads. */
export function bufferedFlow<T>(
  parts: Omit<BufferedDefinition<T>, "run">,
): Flow<T> {
  return defineFlow({ ...parts, run: buffered(parts.producer, parts.options) });
}

/** The definition of `source`, if it ends in a buffer. */
export function bufferOf<T>(
  source: Flow<T>,
): BufferedDefinition<T> | undefined {
  checkFlow("pipe", "the source", source);
  const definition: WatchingDefinition<T> = definitionOf(source);
  if (definition.whenFused) return { ...definition, ...definition.whenFused };
  return "producer" in definition
    ? definition as BufferedDefinition<T>
    : undefined;
}

/** A producer that sends the values of `source`. */
export function producerOf<T>(source: Flow<T>): Producer<T> {
  return (queue, group) => run(source, queue.sink(group), group);
}

/** The options of the buffer of a collection that starts now. */
export function forCollection<T>(
  options: ChannelOptions<T>,
): ChannelOptions<T> {
  const { capacity = DEFAULT_CAPACITY, overflow, onUndelivered } = options;
  if (!onUndelivered) return { capacity, overflow };
  // `onUndelivered` must run in the collection's async context, and not in that
  // of the code that aborts or sends.
  const inContext = captureContext();
  return {
    capacity,
    overflow,
    onUndelivered: (value) => inContext(() => onUndelivered(value)),
  };
}
