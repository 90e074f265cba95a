/** Sources and readers for the tests of `SharedRuns`. */
import { delay, type Flow, flow, type WaitOptions } from "@coldflow/flow";
import { RunUnavailableError } from "@coldflow/flow/service";

interface CounterOptions {
  /** How many milliseconds the cleanup takes. */
  readonly cleanup?: number;
  /** Is thrown after the cleanup, however the flow ends. */
  readonly failure?: Error;
}

/** A source that emits 0, 1, 2, … every 10 ms, and logs its starts and ends. */
export class Counter {
  readonly log: string[] = [];
  readonly flow: Flow<number>;
  /** The signal of its latest collection. */
  signal: AbortSignal | undefined;

  constructor(count: number, { cleanup, failure }: CounterOptions = {}) {
    const origin = Date.now();
    const cleanUp = async (): Promise<void> => {
      if (cleanup) await delay(cleanup);
      this.log.push(`end ${Date.now() - origin}`);
      if (failure) throw failure;
    };
    this.flow = flow(async (ctx) => {
      this.log.push(`start ${Date.now() - origin}`);
      this.signal = ctx.signal;
      try {
        for (let n = 0; n < count; n++) {
          await delay(10, ctx);
          await ctx.emit(n);
        }
      } finally {
        await cleanUp();
      }
    });
  }
}

/** A reader's values, and then `"done"`, `"unavailable"` or its error. */
export async function outcomeOf(
  reader: Flow<unknown>,
  options?: WaitOptions,
): Promise<unknown[]> {
  const seen: unknown[] = [];
  try {
    await reader.collect((value) => seen.push(value), options);
    return [...seen, "done"];
  } catch (error) {
    const isRefusal = error instanceof RunUnavailableError;
    return [...seen, isRefusal ? "unavailable" : error];
  }
}

/** Starts to collect `reader`, aborts at once, and gives its outcome. */
export function startAndLeave(reader: Flow<unknown>): Promise<unknown[]> {
  const controller = new AbortController();
  const outcome = outcomeOf(reader, controller);
  controller.abort("left");
  return outcome;
}
