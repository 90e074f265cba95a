/**
 * A message is one clone, made when it is posted. So values that wait for a batch
 * could change meanwhile, and those in one batch would share what they have in
 * common. Each is therefore copied by itself first.
 */
import { NONE } from "../../_core/none.ts";
import { HandCopy } from "./_hand_copy.ts";
import { measureClone, sizeOfPrimitive } from "./_size.ts";
import {
  explainCloneError,
  isMarked,
  transferablesOf,
} from "./_transferables.ts";

/** A value, and the transfer list of the message that holds it. */
export interface Sendable {
  readonly value: unknown;
  readonly transferables: readonly object[];
}

/**
 * A clone that nothing else refers to. Its `transferables` are what `transfer`
 * has moved into it, and its large buffers, which are thus copied only once.
 */
export interface Snapshot extends Sendable {
  /** The size of `value`. */
  readonly bytes: number;
  /** Whether `transfer` has moved anything into it. */
  readonly hasMoved: boolean;
}

const NOTHING: readonly object[] = [];

/**
 * What `structuredClone` gives for `value` now, with the transfer list that
 * `transfer` has given it. But a small `Buffer` comes without Node's pool.
 *
 * @throws If the value cannot be cloned.
 */
export function takeSnapshot(value: unknown): Snapshot {
  if (isClonedAsItIs(value)) {
    return plainSnapshot(value, sizeOfPrimitive(value));
  }
  const hand = new HandCopy();
  const copy = hand.copy(value);
  const sendable = chooseSendable(value, copy, hand);
  const transfer = sendable.transferables as Transferable[];
  if (copy !== NONE && hand.isComplete && transfer.length === 0) {
    return plainSnapshot(copy, hand.bytes);
  }
  let clone: unknown, moved: object[];
  try {
    [clone, moved] = structuredClone([sendable.value, transfer], { transfer });
  } catch (error) {
    throw explainCloneError(value, error);
  }
  const { bytes, largeBuffers } = measureClone(clone);
  const transferables = [...new Set([...moved, ...largeBuffers])];
  return { value: clone, transferables, bytes, hasMoved: moved.length > 0 };
}

/**
 * Has `post` send a value in a message of its own, which needs no snapshot. What
 * arrives is the same.
 */
export function postAlone(
  value: unknown,
  post: (sendable: Sendable) => void,
): void {
  if (isClonedAsItIs(value)) return post({ value, transferables: NOTHING });
  const hand = new HandCopy();
  try {
    post(chooseSendable(value, hand.copy(value), hand));
  } catch (error) {
    throw explainCloneError(value, error);
  }
}

/** The values and the transfer list of one message. */
export function gather(
  sendables: readonly Sendable[],
): { values: unknown[]; transferables: object[] } {
  const values: unknown[] = [];
  const transferables: object[] = [];
  for (const sendable of sendables) {
    values.push(sendable.value);
    for (const it of sendable.transferables) transferables.push(it);
  }
  return { values, transferables };
}

function isClonedAsItIs(value: unknown): boolean {
  const type = typeof value;
  return value === null ||
    type !== "object" && type !== "function" && type !== "symbol";
}

function plainSnapshot(value: unknown, bytes: number): Snapshot {
  return { value, transferables: NOTHING, bytes, hasMoved: false };
}

function chooseSendable(
  value: unknown,
  copy: unknown,
  hand: HandCopy,
): Sendable {
  const transferables = isMarked(value) ? transferablesOf(value) : NOTHING;
  if (copy === NONE) return { value, transferables };
  if (transferables.length === 0) return { value: copy, transferables };
  return {
    value: copy,
    transferables: transferables.filter((it) => !hand.hasCutFrom(it)),
  };
}
