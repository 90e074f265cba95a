import type { Alarm } from "../_core/alarm.ts";
import { Link } from "../_core/list.ts";
import type { Task } from "../_core/task.ts";

/**
 * How far a message has come.
 *
 * - `"waiting"`: for its key or a slot.
 * - `"handling"`: its `handle` or `onFailure` is under way.
 * - `"finished"`: it waits for a commit to start.
 * - `"acknowledging"`: its `ack`, or a commit that covers it, is under way.
 * - `"abandoned"`: it will be released.
 * - `"gone"`: it is acknowledged, or its `release` has been called.
 */
export type MessageState =
  | "waiting"
  | "handling"
  | "finished"
  | "acknowledging"
  | "abandoned"
  | "gone";

/**
 * One message that the source has emitted, as a node in the list of held ones.
 * An object that is emitted twice is two messages.
 */
export class HeldMessage<T> extends Link<T> {
  /** 1 for the first message of the collection. */
  readonly serial: number;
  state: MessageState = "waiting";
  key: unknown;
  /** Lets the next message of its key start. */
  freeKey: (() => void) | undefined;
  partition: unknown;
  /** The message after it in its partition. */
  nextInPartition: HeldMessage<T> | undefined;
  /** Rings when its next `extend` is due. */
  alarm: Alarm | undefined;
  /** The task of its `extend`, while one is under way. */
  extending: Task | undefined;
  /** Once the stage is cancelled, its neighbours among the messages of its key. */
  previousOfKey: HeldMessage<T> | undefined;
  nextOfKey: HeldMessage<T> | undefined;

  constructor(message: T, serial: number) {
    super(message);
    this.serial = serial;
  }
}
