/**
 * What the two sides of a port say. The key `coldflow` tells these messages from
 * other traffic.
 *
 * A web worker drops the messages that come before it listens. So a client sends
 * no request until it hears `ready`, which a server says when it starts, and in
 * answer to `hello`.
 *
 * A request is answered by any number of `values`, and then by one last reply:
 * `end` for a flow, and `results` for a batch of calls. The last reply comes after
 * the handler's cleanup, also if the client has sent `cancel`.
 */
import type { PackedError } from "../values/_errors.ts";

/** Starts a flow, which may send `credit` values before it has to wait for more. */
export interface FlowRequest {
  readonly coldflow: "open";
  readonly id: number;
  readonly name: string;
  readonly arg: unknown;
  readonly credit: number;
}

/** Calls a handler with each input in turn. The worker may leave out the last ones. */
export interface BatchRequest {
  readonly coldflow: "call";
  readonly id: number;
  readonly name: string;
  readonly inputs: unknown[];
  /**
   * The one result of a `call` is not measured. With `settled`, each result is an
   * `Outcome`, and a call that fails does not end the batch.
   */
  readonly mode: "call" | "map" | "settled";
  /** Whether it was sent while the batch before it was still running. */
  readonly isSentAhead: boolean;
}

/** How one call of a `settled` batch has ended. */
export type Outcome =
  | { readonly value: unknown }
  | { readonly failure: PackedError };

/** The next results of a batch. */
export interface Results {
  /**
   * After `results`, the worker runs no more of the inputs. After `slow`, it
   * finishes the one call that is under way, and starts no other.
   */
  readonly coldflow: "results" | "slow";
  readonly id: number;
  readonly values: unknown[];
  /** The size of `values`. */
  readonly bytes: number;
  /** How long the batch has run. */
  readonly ms: number;
  readonly failure: PackedError | undefined;
}

export type Reply =
  | Results
  | { coldflow: "values"; id: number; values: unknown[] }
  | { coldflow: "end"; id: number; failure: PackedError | undefined };

export type Message =
  | FlowRequest
  | BatchRequest
  | Reply
  | { coldflow: "credit"; id: number; credit: number }
  | { coldflow: "cancel"; id: number }
  // Asks whether the worker reads its messages. It answers with no `values`.
  | { coldflow: "ping"; id: number }
  // The server waits for its output to be read. A client answers when it hears that.
  | { coldflow: "printing" | "awake" }
  // Another message, as the only member of a set. See `postValues`.
  | { coldflow: "wrapped"; set: Set<Message> }
  | { coldflow: "progress"; memory: SharedArrayBuffer }
  | { coldflow: "hello" | "ready" }
  // The server could not read a message, has stopped, or is closing its port.
  | { coldflow: "unreadable" | "stopped" | "closed" };

/** A worker gives back the rest of a batch that has run for this many ms. */
export const MAX_BATCH_MS = 16;

/** A batch ends when its inputs, or its results, have this many bytes. */
export const MAX_BATCH_BYTES = 1 << 20;

let lastId = 0;

/** An id for a request. Each is greater than those before it. */
export function nextId(): number {
  return ++lastId;
}

export function isReply(message: Message): message is Reply {
  return "values" in message || message.coldflow === "end";
}

export function isLastReply({ coldflow }: Reply): boolean {
  return coldflow === "end" || coldflow === "results";
}

/** A flow's values and credit are sent half a buffer at a time, so neither side idles. */
export function valuesPerMessage(buffer: number): number {
  return Math.min(Math.ceil(buffer / 2), 1024);
}
