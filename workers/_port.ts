import { badArgument } from "../_core/check.ts";
import {
  has,
  isEventTarget,
  isNodeEmitter,
  listen,
  type NodeEmitter,
} from "../flow/bridges/_shapes.ts";
import type { Packed } from "./_errors.ts";

/**
 * What the two sides say. The key `coldflow` tells it from other traffic.
 *
 * A web worker drops what comes before it listens, so a client opens nothing
 * until it hears `ready`, which a server says as it starts and to each `hello`.
 * Each `open` is answered by `values` up to its credit, and then by one `end`,
 * which comes after the cleanup, whether or not it was asked for by `cancel`.
 * A server says `lost` for a message that it could not read.
 */
export type Message =
  | { coldflow: "hello" | "ready" | "lost" | "stopped" }
  | { coldflow: "open"; id: number; name: string; arg: unknown; credit: number }
  | { coldflow: "credit"; id: number; credit: number }
  | { coldflow: "cancel"; id: number }
  | { coldflow: "values"; id: number; values: unknown[] }
  | { coldflow: "end"; id: number; failure: Packed | undefined };

export type Port = (NodeEmitter | EventTarget) & {
  /** Only on a Node `Worker`, where it turns to -1 at the exit. */
  readonly threadId?: number;
  /** The same, but turns to `null`. Deno's `threadId` stays as it was. */
  readonly threadName?: string | null;
  postMessage(message: Message): void;
  start?(): void;
};

export function portOf(name: string, endpoint: unknown): Port {
  const listens = isNodeEmitter(endpoint) || isEventTarget(endpoint);
  if (listens && has(endpoint, "postMessage")) return endpoint as Port;
  badArgument(name, "endpoint", "a worker or a message port", endpoint);
}

/** Whether it is a Node `Worker` that will raise no more events. */
export function hasExited(port: Port): boolean {
  return port.threadId === -1 || port.threadName === null;
}

/** Hears the other side until the result is called. */
export function receive(
  port: Port,
  onMessage: (message: Message) => void,
  onLost: () => void,
): () => void {
  const isBare = isNodeEmitter(port);
  const unlisten = listen(port, {
    message(event) {
      const data = isBare ? event : (event as { data: unknown }).data;
      if ((data as Message | undefined)?.coldflow) onMessage(data as Message);
    },
    messageerror: onLost,
  });
  port.start?.();
  return unlisten;
}

/** Values and credit cross half a buffer at a time, so that neither side idles. */
export function batchSize(buffer: number): number {
  return Math.min(Math.ceil(buffer / 2), 1024);
}

/** The error for a `postMessage` that threw `cause`. */
export function unsendable(what: string, cause: unknown): Error {
  return new TypeError(
    `Cannot send ${what} to another thread: ${(cause as Error)?.message}`,
    { cause },
  );
}
