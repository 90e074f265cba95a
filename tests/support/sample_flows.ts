/** Small flows and probes that the tests of sequential operators share. */
import { delay, type Flow, flow } from "@coldflow/flow";

/** Emits `values`, then throws `error`. */
export function failing<T = number>(error: unknown, ...values: T[]): Flow<T> {
  return flow(async ({ emit }) => {
    for (const value of values) await emit(value);
    throw error;
  });
}

/** Counts from 1 without end, and logs each value and its slow closing. */
export function counting(log: unknown[]): Flow<number> {
  return flow(async ({ emit }) => {
    try {
      for (let n = 1;; n++) {
        log.push(n);
        await emit(n);
      }
    } finally {
      await delay(50);
      log.push("closed");
    }
  });
}

/** The values of a flow, followed by `{ error }` if it fails. */
export async function eventsOf(source: Flow<unknown>): Promise<unknown[]> {
  const events: unknown[] = [];
  await source.collect((value) => events.push(value))
    .catch((error) => events.push({ error }));
  return events;
}

/** A signal that aborts after `ms`, on whichever clock is installed. */
export function abortAfter(ms: number, reason: unknown): AbortSignal {
  const controller = new AbortController();
  setTimeout(() => controller.abort(reason), ms);
  return controller.signal;
}
