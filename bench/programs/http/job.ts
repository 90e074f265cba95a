/** What every server does for a request, apart from its concurrency. */
import type { ServerResponse } from "node:http";

/**
 * Calls the three services at once, and streams their rows as JSON Lines, with
 * backpressure. A failed call (502), the timeout (504) or a client that leaves
 * aborts the calls that are still running.
 */
export type Handler = (
  id: string,
  response: ServerResponse,
  timeout: number,
) => unknown;

export interface Row {
  readonly service: string;
  readonly id: string;
  readonly n: number;
}

export const SERVICES = ["users", "orders", "stock"];

export function rowsOf(service: string, id: string): Row[] {
  return [0, 1, 2].map((n) => ({ service, id, n }));
}

export function toLine(row: Row): string {
  return `${JSON.stringify(row)}\n`;
}

/** How many calls have been neither answered nor aborted. */
export let openCalls = 0;

/**
 * A stand-in for a client library, which answers in the next turn of the event
 * loop. Real requests would cost more than all that is being compared. The ids
 * `stuck` and `broken` get no answer, except that one service fails for `broken`.
 */
export function call(
  service: string,
  id: string,
  signal: AbortSignal,
): Promise<Row[]> {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const end = (settle: () => void): void => {
      openCalls--;
      clearImmediate(turn);
      signal.removeEventListener("abort", onAbort);
      settle();
    };
    const onAbort = (): void => end(() => reject(signal.reason));
    const turn = setImmediate(() => {
      if (id === "broken" && service === "stock") {
        end(() => reject(new Error("The service is down")));
      } else if (id !== "broken" && id !== "stuck") {
        end(() => resolve(rowsOf(service, id)));
      }
    });
    signal.addEventListener("abort", onAbort);
    openCalls++;
  });
}

/** Calls `listener` if the client leaves before it has the whole answer. */
export function onClientGone(
  response: ServerResponse,
  listener: () => void,
): void {
  response.once("close", () => response.writableEnded || listener());
}

export function fail(response: ServerResponse, isTimeout: boolean): void {
  if (response.headersSent || response.destroyed) response.destroy();
  else response.writeHead(isTimeout ? 504 : 502).end();
}
