/** Scripted sources and collectors, for tests of timing under `inFakeTime`. */
import { type Context, delay, type Flow, flow } from "@coldflow/flow";
import { assert } from "@std/assert";
import fc from "fast-check";

/** Something that happened, and when. */
export type Event<T = unknown> = [ms: number, what: T];

/** What {@linkcode watch} logs when a flow completes. */
export const END = "end";

export interface ScriptOptions {
  /** When it ends: after its last value by default, or never for `Infinity`. */
  readonly end?: number;
  /** What it throws at the end. */
  readonly error?: Error | undefined;
  /** How long its cleanup takes. */
  readonly cleanup?: number;
  /** What its cleanup throws. */
  readonly cleanupError?: Error;
}

/** A source that keeps the times at which things happened to it. */
export type Script<T> = Flow<T> & {
  started?: number;
  /** When each `emit` returned. */
  readonly released: number[];
  /** When its cleanup began. */
  stopped?: number;
};

/** Waits `ms`, with no timer for 0, which fake clocks round differently. */
export async function pause(ms: number, context?: Context): Promise<void> {
  if (ms > 0) await delay(ms, context);
}

/** Emits each value at its time, or as soon after as the collector allows. */
export function script<T>(
  events: readonly Event<T>[],
  { end = 0, error, cleanup = 0, cleanupError }: ScriptOptions = {},
): Script<T> {
  const play = flow<T>(async (context) => {
    const start = source.started = Date.now();
    const until = (ms: number) => delay(start + ms - Date.now(), context);
    const cleanUp = async (): Promise<void> => {
      source.stopped = Date.now();
      await pause(cleanup);
      if (cleanupError) throw cleanupError;
    };
    try {
      for (const [ms, value] of events) {
        if (start + ms > Date.now()) await until(ms);
        await context.emit(value);
        source.released.push(Date.now());
      }
      if (start + end > Date.now()) await until(end);
      if (error) throw error;
    } finally {
      await cleanUp();
    }
  });
  const source: Script<T> = Object.assign(play, { released: [] });
  return source;
}

/** Values that are all due at the start. */
export function burst<T>(...values: T[]): Event<T>[] {
  return values.map((value) => [0, value]);
}

/** A source that neither emits nor ends. */
export function silent(options?: ScriptOptions): Script<never> {
  return script([], { ...options, end: Infinity });
}

/**
 * Logs each value and then `END` or the error, with a collector that takes
 * `busy` over each value. Fails if two calls overlap or one is interrupted.
 */
export async function watch(
  source: Flow<unknown>,
  busy = 0,
): Promise<Event[]> {
  const log: Event[] = [];
  let calls = 0;
  const outcome = await source.collect((value, context) => {
    assert(calls === 0, "The collector was called while it was busy");
    log.push([Date.now(), value]);
    if (busy === 0) return;
    calls++;
    return delay(busy, context).then(() => calls--);
  }).then(() => END, (error) => error);
  assert(calls === 0, "The collector did not finish");
  return [...log, [Date.now(), outcome]];
}

/** What a log says happened, without the times. */
export function untimed(log: readonly Event[]): unknown[] {
  return log.map(([, what]) => what);
}

/** The values 0, 1, 2, … and an end, at rising multiples of 1,000. */
export const schedules: fc.Arbitrary<{ events: Event<number>[]; end: number }> =
  fc.tuple(fc.array(fc.nat(4), { maxLength: 10 }), fc.nat(4)).map(
    ([gaps, last]) => {
      let ms = 0;
      const events = gaps.map((gap, n): Event<number> => [ms += gap * 1000, n]);
      return { events, end: ms + last * 1000 };
    },
  );

/**
 * Whole thousands plus `offset`. Durations with different offsets never end at
 * the same time, so a model need not know in which order timers fire.
 */
export function durations(offset: number): fc.Arbitrary<number> {
  return fc.nat(4).map((n) => n * 1000 + offset);
}

/** Checks `property` on a fixed sample of cases. */
export function forAll<T>(
  cases: fc.Arbitrary<T>,
  property: (input: T) => Promise<void>,
): Promise<void> {
  return fc.assert(fc.asyncProperty(cases, property), {
    seed: 1,
    numRuns: 150,
  });
}
