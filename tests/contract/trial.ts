/** One watched run of a row, which checks the rules that hold for every run. */
import { assert, assertEquals, assertStrictEquals } from "@std/assert";
import {
  type Context,
  delay,
  Flow,
  flow,
  from,
  type Operator,
  type Terminal,
} from "@coldflow/flow";
import {
  captureReports,
  CountingController,
  inFakeTime,
} from "../support/harness.ts";
import { call, callbacksOf, rewrite, type Row, SOURCE } from "./row.ts";

/** The source's wait before each value. Times in rows are shorter. */
export const GAP = 20;
/** How long the cleanup of each input takes by default. */
export const CLEANUP = 50;
export const REASON = new Error("The caller has aborted");

type AnyFunction = (...args: unknown[]) => unknown;

export interface Plan {
  /** What the source emits. 1, 2, 3 by default. */
  readonly values?: readonly unknown[];
  /** How many values come after each wait. 1 by default. */
  readonly burst?: number;
  /** Whether the source's waits ignore its signal. */
  readonly isDeaf?: boolean;
  /** Whether the source is a silent generator that just returns on an abort. */
  readonly isQuiet?: boolean;
  /** What the source does after its values, if not complete. */
  readonly ending?: (context: Context) => unknown;
  /** What the source does last of all. */
  readonly cleanup?: () => void;
  readonly cleanupTime?: number;
  /** Whether callbacks answer late, by a thenable that is no promise. */
  readonly isAsync?: boolean;
  /** Stands in for the callback or the other input of this name. */
  readonly replace?: Readonly<Record<string, unknown>>;
  /** Comes between the subject and the collector. */
  readonly downstream?: Operator<unknown>;
  readonly collector?: (trial: Trial, context: Context) => unknown;
  readonly abortAt?: number;
  /** What it aborts with, if not `REASON`. */
  readonly reason?: unknown;
  /** Called wherever a block, a callback or the collector is. */
  readonly onCall?: () => void;
}

export type Outcome = { value: unknown } | { error: unknown };

export class Trial {
  readonly controller = new CountingController();
  /** Blocks and callbacks that have started, and those of them not yet ended. */
  started = 0;
  running = 0;
  /** Values that the source has emitted while they were wanted. */
  read = 0;
  delivered = 0;
  sourceSawAbort = false;
  /** Collects the subject, which is built once. */
  readonly collect: () => Promise<unknown>;
  readonly #faults = new Set<string>();
  readonly #row: Row;
  readonly #plan: Plan;

  constructor(row: Row, plan: Plan) {
    this.#row = row;
    this.#plan = plan;
    const source = plan.isQuiet ? this.#quietSource() : this.#source();
    const callbacks = callbacksOf(row);
    const args = rewrite(row.args, (name, original) => {
      const value = plan.replace?.[name] ?? original;
      if (value === SOURCE) return source;
      if (value instanceof Flow) return this.#input(value);
      return callbacks.includes(name)
        ? this.#callback(name, value as AnyFunction)
        : value;
    });
    if (row.kind === "terminal") {
      const options = { signal: this.controller.signal };
      const step = call(row, { ...args, options });
      this.collect = () => source.pipe(step as Terminal<unknown, unknown>);
    } else {
      const made = call(row, args);
      const subject = made instanceof Flow
        ? made
        : source.pipe(made as Operator<unknown>);
      const output = plan.downstream?.(subject) ?? subject;
      this.collect = () => this.#drain(output);
    }
  }

  abort(): void {
    this.controller.abort("reason" in this.#plan ? this.#plan.reason : REASON);
  }

  /** Holds at the very moment that a collection settles. */
  assertAtRest(): void {
    assertEquals([...this.#faults], []);
    assertEquals(this.running, 0, "Work outlived the collection");
    assertEquals(this.controller.listeners, 0, "A listener was left behind");
  }

  #source(): Flow<unknown> {
    const { values = [1, 2, 3], burst = 1, isDeaf, ending } = this.#plan;
    const { input = (value) => value } = this.#row;
    return flow(async (context) => {
      this.#enter();
      try {
        for (const [index, value] of values.entries()) {
          if (index % burst === 0) await delay(GAP, isDeaf ? {} : context);
          if (!context.signal.aborted) this.read++;
          await context.emit(input(value));
        }
        await ending?.(context);
      } finally {
        this.sourceSawAbort = context.signal.aborted;
        await this.#cleanUp();
        this.#plan.cleanup?.();
      }
    });
  }

  #quietSource(): Flow<unknown> {
    const wait = async (context: Context): Promise<never[]> => {
      this.#enter();
      await delay(Infinity, context).catch(() => this.#cleanUp());
      return [];
    };
    return from(async function* (context) {
      yield* await wait(context);
    });
  }

  #input(inner: Flow<unknown>): Flow<unknown> {
    return flow(async ({ emitAll }) => {
      this.#enter();
      try {
        await emitAll(inner);
      } finally {
        await this.#cleanUp();
      }
    });
  }

  #enter(): void {
    this.#plan.onCall?.();
    this.#refuseIfAborted("An input was started");
    this.started++;
    this.running++;
  }

  async #cleanUp(): Promise<void> {
    await delay(this.#plan.cleanupTime ?? CLEANUP);
    this.running--;
  }

  #callback(name: string, callback: AnyFunction): AnyFunction {
    return (...args) => {
      this.#plan.onCall?.();
      if (this.#row.callsOn !== "any end") {
        this.#refuseIfAborted(`${name} was called`);
      }
      this.started++;
      if (!this.#plan.isAsync) return this.#track(callback(...args));
      const late = delay(2).then(() => callback(...args));
      const answer = this.#track(late) as Promise<unknown>;
      return { then: answer.then.bind(answer) };
    };
  }

  #track(result: unknown, onEnd?: () => void): unknown {
    if (!(result instanceof Promise)) {
      onEnd?.();
      return result;
    }
    this.running++;
    return result.finally(() => {
      this.running--;
      onEnd?.();
    });
  }

  async #drain(output: Flow<unknown>): Promise<unknown[]> {
    const values: unknown[] = [];
    let isBusy = false;
    const result = await output.collect((value, context) => {
      this.#plan.onCall?.();
      this.#refuseIfAborted("A value was delivered");
      if (isBusy) this.#faults.add("The collector was re-entered");
      isBusy = true;
      this.delivered++;
      values.push(value);
      return this.#track(
        this.#plan.collector?.(this, context),
        () => isBusy = false,
      );
    }, { signal: this.controller.signal });
    assertStrictEquals(result, undefined);
    return values;
  }

  #refuseIfAborted(what: string): void {
    if (this.controller.signal.aborted) this.#faults.add(`${what} after abort`);
  }
}

/** Runs `body` in fake time, where nothing may be reported as uncaught. */
export async function watched<T>(body: () => Promise<T>): Promise<T> {
  using reports = captureReports();
  const result = await inFakeTime(body);
  assertEquals(reports.errors, []);
  return result;
}

/** Collects once, as planned. */
export function play(
  row: Row,
  plan: Plan,
): Promise<{ trial: Trial; outcome: Outcome }> {
  return watched(async () => {
    const trial = new Trial(row, plan);
    const { abortAt } = plan;
    if (abortAt === 0) trial.abort();
    const alarm = abortAt
      ? setTimeout(() => trial.abort(), abortAt)
      : undefined;
    const outcome = await trial.collect().then(
      (value) => ({ value }),
      (error) => ({ error }),
    );
    clearTimeout(alarm);
    trial.assertAtRest();
    return { trial, outcome };
  });
}

/** Collects once, which must reject with that very `error`. */
export async function playToError(
  row: Row,
  plan: Plan,
  error: unknown,
): Promise<Trial> {
  const { trial, outcome } = await play(row, plan);
  assert("error" in outcome, "Expected the collection to reject");
  assertStrictEquals(outcome.error, error);
  return trial;
}
