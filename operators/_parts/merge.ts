import { checkBoolean } from "../../_core/check.ts";
import type { StageName } from "../../_core/stage.ts";
import type { Sink } from "../../_core/step.ts";
import { Queue } from "../../channels/_queue.ts";
import { COMPLETED } from "../../channels/_send_end.ts";
import {
  DEFAULT_CAPACITY,
  type Producer,
  runWithQueue,
} from "../../flow/_buffered.ts";
import { run } from "../../flow/_flow.ts";
import { operator, operatorWithBuffer } from "../../flow/_operator.ts";
import type { Operator } from "../../flow/types.ts";
import type { FlatMapper, MergeOptions } from "../types.ts";
import { flattenSink, identity } from "./flatten.ts";
import { checkConcurrency, permitSink, slotsFor } from "./slots.ts";

/** Makes `flatMapMerge` or `flattenMerge`. Errors mention `name`. */
export function mergeOperator<T, R>(
  name: string,
  transform: FlatMapper<T, R>,
  options: MergeOptions,
): Operator<T, R> {
  const concurrency = checkConcurrency(name, options);
  const { ordered = false } = options;
  checkBoolean(name, "ordered", ordered);
  const stageName: StageName = transform === identity
    ? name
    : [name, transform];
  if (ordered) return mergeInOrder(name, stageName, transform, concurrency);
  return operatorWithBuffer(stageName, (source, queue, group) => {
    const slots = slotsFor(concurrency);
    group.stage?.describe({ running: () => slots.held, concurrency });
    const inner = flattenSink(name, transform, queue.sink(group), group);
    const start = (value: T): void =>
      group.spawn(() => inner(value), slots.release);
    return run(source, permitSink(slots, group, start), group);
  });
}

/** Holds an inner flow's values until the earlier flows are done. */
class InnerBuffer<R> extends Queue<R> {
  /**
   * Whether the flow completed. If not, the later flows' values are not
   * emitted.
   */
  isComplete = false;
}

function mergeInOrder<T, R>(
  name: string,
  stageName: StageName,
  transform: FlatMapper<T, R>,
  concurrency: number,
): Operator<T, R> {
  return operator(stageName, (source, downstream, task) => {
    const slots = slotsFor(concurrency);
    const startInnerFlows: Producer<InnerBuffer<R>> = (buffers, group) => {
      group.stage?.describe({
        running: () => slots.held,
        concurrency,
        queued: undefined,
        isOrdered: true,
      });
      const start = (value: T): void => {
        const buffer = new InnerBuffer<R>({ capacity: DEFAULT_CAPACITY });
        const inner = flattenSink(name, transform, buffer.sink(group), group);
        buffers.offer(buffer);
        group.spawn(() => inner(value), () => {
          buffer.isComplete = !group.cancelled;
          buffer.close(COMPLETED);
        });
      };
      return run(source, permitSink(slots, group, start), group);
    };
    let wasInterrupted = false;
    const drainBuffer: Sink<InnerBuffer<R>> = (buffer) => {
      if (wasInterrupted) return;
      return buffer.drain(downstream, task).then(() => {
        wasInterrupted = !buffer.isComplete;
        slots.release();
      });
    };
    // The concurrency limit bounds this queue.
    return runWithQueue(
      new Queue<InnerBuffer<R>>({ capacity: Infinity }),
      startInnerFlows,
      drainBuffer,
      task,
    );
  });
}
