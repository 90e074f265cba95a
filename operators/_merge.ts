import { checkBoolean } from "../_core/check.ts";
import type { Sink } from "../_core/step.ts";
import { COMPLETED } from "../channels/_inlet.ts";
import { Queue } from "../channels/_queue.ts";
import { run } from "../flow/_flow.ts";
import { DEFAULT_CAPACITY, type Producer, relay } from "../flow/_relay.ts";
import type { Operator } from "../flow/types.ts";
import { flattening } from "./_flatten.ts";
import { operator, operatorWithBuffer } from "./_operator.ts";
import { admit, checkConcurrency, slotsFor } from "./_slots.ts";
import type { FlatMapper, MergeOptions } from "./types.ts";

/** `flatMapMerge`, under the name that its errors use. */
export function mergeOperator<T, R>(
  name: string,
  transform: FlatMapper<T, R>,
  options: MergeOptions,
): Operator<T, R> {
  const concurrency = checkConcurrency(name, options);
  const { ordered = false } = options;
  checkBoolean(name, "ordered", ordered);
  if (ordered) return mergeInOrder(name, transform, concurrency);
  return operatorWithBuffer((source, queue, group) => {
    const slots = slotsFor(concurrency);
    const inner = flattening(name, transform, queue.sink(group), group);
    const start = (value: T): void =>
      group.spawn(() => inner(value), slots.release);
    return run(source, admit(slots, group, start), group);
  });
}

/** The values of one inner flow, which wait for their turn. */
class Lane<R> extends Queue<R> {
  /** Whether the flow ran to its end. Nothing may follow one that did not. */
  isWhole = false;
}

function mergeInOrder<T, R>(
  name: string,
  transform: FlatMapper<T, R>,
  concurrency: number,
): Operator<T, R> {
  return operator((source, downstream, task) => {
    const slots = slotsFor(concurrency);
    const openLanes: Producer<Lane<R>> = (lanes, group) => {
      const start = (value: T): void => {
        const lane = new Lane<R>({ capacity: DEFAULT_CAPACITY });
        const inner = flattening(name, transform, lane.sink(group), group);
        lanes.offer(lane);
        group.spawn(() => inner(value), () => {
          lane.isWhole = !group.cancelled;
          lane.close(COMPLETED);
        });
      };
      return run(source, admit(slots, group, start), group);
    };
    let isCut = false;
    const drainLane: Sink<Lane<R>> = (lane) => {
      if (isCut) return;
      return lane.drain(downstream, task).then(() => {
        isCut = !lane.isWhole;
        slots.release();
      });
    };
    // The slots bound the line of lanes.
    return relay(
      new Queue<Lane<R>>({ capacity: Infinity }),
      openLanes,
      drainLane,
      task,
    );
  });
}
