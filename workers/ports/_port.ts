/** Workers and ports of every runtime, behind one type. */
import { badArgument } from "../../_core/check.ts";
import { wrapMethod } from "../../_core/wrap_method.ts";
import {
  has,
  isEventTarget,
  isNodeEmitter,
  listen,
  type NodeEmitter,
} from "../../flow/bridges/_shapes.ts";
import { isDeno } from "../_host.ts";
import type { Message } from "./_protocol.ts";

export type Port = (NodeEmitter | EventTarget) & {
  /** On a Node `Worker`, where it turns to -1 at the exit, and on Bun's. */
  readonly threadId?: number;
  /** The same, but turns to `null`. Deno's `threadId` stays as it was. */
  readonly threadName?: string | null;
  postMessage(message: Message, transferables?: readonly object[]): void;
  start?(): void;
};

/** Why the other side will not answer. */
export interface Disconnection {
  /** The end of a sentence such as `Cannot call "hash": …`. */
  readonly why: string;
  /** The worker's uncaught error, if it had one. */
  readonly cause?: unknown;
}

export const CLOSED: Disconnection = { why: "the other side has closed" };
export const EXITED: Disconnection = { why: "the worker has exited" };
export const STOPPED: Disconnection = { why: "the worker has stopped serving" };
export const TERMINATED: Disconnection = { why: "the worker was terminated" };
export const UNREADABLE: Disconnection = { why: "a message could not be read" };

export function exitedWith(code: unknown): Disconnection {
  return { why: `the worker exited with code ${code}` };
}

export function crashedWith(cause: unknown): Disconnection {
  return {
    why: `the worker failed: ${(cause as Error)?.message ?? cause}`,
    cause,
  };
}

/** The error for work, such as `call "hash"`, that a disconnection has ended. */
export function disconnectionError(work: string, reason: Disconnection): Error {
  const options = "cause" in reason ? { cause: reason.cause } : undefined;
  return new Error(`Cannot ${work}: ${reason.why}`, options);
}

/** The error that a web worker's `error` event stands for. */
export function errorOfEvent(event: unknown): unknown {
  const { error, message } = event as { error?: unknown; message?: string };
  return error ?? new Error(message || "The worker's script did not load");
}

export function isPort(value: unknown): value is Port {
  return (isNodeEmitter(value) || isEventTarget(value)) &&
    has(value, "postMessage");
}

/** Checks an argument of the function `name`. */
export function portOf(name: string, argument: string, value: unknown): Port {
  if (isPort(value)) return value;
  badArgument(name, argument, "a worker or a message port", value);
}

/** Whether it is a Node `Worker` that will raise no more events. */
export function hasExited(port: Port): boolean {
  return port.threadId === -1 || port.threadName === null;
}

/** Listens to the other side's messages, and returns how to stop. */
export function receive(
  port: Port,
  onMessage: (message: Message) => void,
  onUnreadable: () => void,
): () => void {
  const isNode = isNodeEmitter(port);
  const unlisten = listen(port, {
    message(event) {
      const data = isNode ? event : (event as { data: unknown }).data;
      const message = data as Message | undefined;
      if (message?.coldflow === "wrapped") {
        for (const inner of message.set) onMessage(inner);
      } else if (message?.coldflow) onMessage(message);
    },
    messageerror: onUnreadable,
  });
  port.start?.();
  return unlisten;
}

/**
 * Posts a message that holds the user's values.
 *
 * Deno's `worker_threads` searches each message for ports, and visits every element
 * of every typed array, even of one in shared memory. It does not look into a set,
 * so a message that can hold no port is wrapped in one.
 */
export function postValues(
  port: Port,
  message: Message,
  transferables: readonly object[],
): void {
  const isWrapped = isDeno() && isNodeEmitter(port) &&
    transferables.every((it) => it instanceof ArrayBuffer);
  port.postMessage(
    isWrapped ? { coldflow: "wrapped", set: new Set([message]) } : message,
    transferables,
  );
}

/** Posts a message that only matters if the other side is still there. */
export function notify(port: Port, message: Message): void {
  try {
    port.postMessage(message);
  } catch {
    // Some runtimes refuse to post to a worker that has ended.
  }
}

/** Calls `action` whenever the `terminate()` of a web worker is called, which raises no event. */
export function onWebTerminate(port: Port, action: () => void): void {
  if (isNodeEmitter(port)) return;
  wrapMethod(port, "terminate", (terminate) => {
    const result = terminate();
    action();
    return result;
  });
}
