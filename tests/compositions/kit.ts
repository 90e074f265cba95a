/** The parts of a random program. Each watches the rules as it runs. */
import { AsyncLocalStorage } from "node:async_hooks";
import { type Context, delay, type Flow, type Operator } from "@coldflow/flow";

/** A value that is emitted in an async context of its own: the value itself. */
export class Tenant {
  /** Stands for the one run of a source that has emitted it. */
  readonly run: object;

  constructor(run: object) {
    this.run = run;
  }
}

/** Says `"own"` in the async context of the program, and only there. */
export const storage = new AsyncLocalStorage<string | Tenant>();

/** The tenants in `value`, which operators may have put in tuples or chunks. */
function tenantsIn(value: unknown): Tenant[] {
  if (value instanceof Tenant) return [value];
  if (Array.isArray(value)) return value.flatMap(tenantsIn);
  return Object.hasOwn(Object(value), "index")
    ? tenantsIn(Object(value).value)
    : [];
}

/** A failure that was injected. */
export class Fault extends Error {}

const TIMES = [1, 2, 3, 5, 8, 13];

export class Kit {
  /** Broken rules. */
  readonly problems = new Set<string>();
  readonly thrown: Fault[] = [];
  /** What handlers were given. */
  readonly caught: unknown[] = [];
  /** The program in words, for the report. */
  readonly words: string[] = [];
  /** Sources and callbacks that have started and not yet ended. */
  running = 0;
  /** What the program's callbacks have done, in order. */
  readonly events: string[] = [];
  /** Is called after each of those events. */
  onEvent = (): void => {};
  /** Is called when the program has settled, before any check. */
  onEnd = (): void => {};
  /** The caller's signal, if the program has one. */
  signal: AbortSignal | undefined;
  /** What to put between the stages, at each place in turn. Nothing by default. */
  watchers: readonly Operator<unknown>[] = [];
  /** Checks to make once the program has settled. */
  readonly checks: (() => void)[] = [];
  readonly #timers: ReturnType<typeof setTimeout>[] = [];
  readonly #tape: readonly number[];
  readonly #grow: (kit: Kit) => Flow<unknown>;
  #position = 0;
  #depth = 0;
  #parts = 0;
  #places = 0;

  /** Every choice is read from `tape`, and 0 is the plainest, so a case shrinks. */
  constructor(tape: readonly number[], grow: (kit: Kit) => Flow<unknown>) {
    this.#tape = tape;
    this.#grow = grow;
  }

  get depth(): number {
    return this.#depth;
  }

  /** A number from 0 up to, but not including, `bound`. */
  roll(bound: number): number {
    return (this.#tape[this.#position++] ?? 0) % bound;
  }

  pick<const T>(...choices: T[]): T {
    const choice = choices[this.roll(choices.length)];
    if (choice !== undefined) this.words.push(String(choice));
    return choice;
  }

  /** Builds one entry of a catalogue. */
  choose<T>(catalogue: Record<string, (kit: Kit) => T>): T {
    const part = catalogue[this.pick(...Object.keys(catalogue))];
    this.words.push("(");
    const result = part(this);
    this.words.push(")");
    return result;
  }

  size = (): number => this.pick(1, 2, 3);
  ms = (): number => this.pick(...TIMES);
  flag = (): boolean => this.pick(false, true);

  /** Another random flow. */
  flow(): Flow<unknown> {
    this.#depth++;
    const flow = this.#grow(this);
    this.#depth--;
    return flow;
  }

  /** `flow`, with the watcher for this place after it. It reads nothing from the tape. */
  watched(flow: Flow<unknown>): Flow<unknown> {
    return this.watchers[this.#places++]?.(flow) ?? flow;
  }

  /** Does something from outside the program, in a foreign async context. */
  at(ms: number, action: () => void): void {
    this.#timers.push(setTimeout(() => storage.run("foreign", action), ms));
  }

  clearTimers(): void {
    for (const timer of this.#timers) clearTimeout(timer);
  }

  expect(holds: boolean, problem: string): void {
    if (!holds) this.problems.add(problem);
  }

  /** A callback with these `args` may see their contexts, or the program's. */
  expectOwnContext(args: unknown[] = []): void {
    const store = storage.getStore();
    if (!(store instanceof Tenant)) {
      return this.expect(store === "own", "A foreign async context");
    }
    // The values of an inner flow are handled in the outer value's context.
    const siblings = tenantsIn(args).filter(({ run }) => run === store.run);
    this.expect(
      siblings.length === 0 || siblings.includes(store),
      "Another value's async context",
    );
  }

  /** Once the caller has aborted, every source's signal must be aborted too. */
  expectAbortToReach(context: Context): void {
    if (!this.signal?.aborted) return;
    this.expect(context.signal.aborted, "The abort did not reach a source");
  }

  note(event: string): void {
    this.events.push(`${Date.now()}: ${event}`);
    this.onEvent();
  }

  fail(): never {
    const fault = new Fault(`Fault ${this.thrown.length}`);
    this.thrown.push(fault);
    throw fault;
  }

  /** A way to wait: not at all, a microtask, or on a timer, heeding or deaf. */
  waiting(): (context: Context) => Promise<unknown> | undefined {
    const way = this.pick(
      "sync",
      "sync",
      "tick",
      "waits",
      "waits",
      "wraps",
      "deaf",
    );
    if (way === "sync") return () => undefined;
    if (way === "tick") return () => Promise.resolve();
    const ms = this.ms();
    if (way !== "wraps") {
      return (context) => delay(ms, way === "deaf" ? {} : context);
    }
    // As Node's own functions reject.
    return ({ signal }) =>
      delay(ms, { signal }).catch((cause) => {
        throw Object.assign(new Error("Aborted", { cause }), {
          name: "AbortError",
        });
      });
  }

  /** Runs work and then its cleanup, which may be slow and may throw. */
  guarded(): <R>(work: () => Promise<R>) => Promise<R> {
    const ms = this.pick(undefined, undefined, "slow cleanup") && this.ms();
    const throws = this.roll(8) === 7 && this.words.push("bad cleanup");
    const part = this.#parts++;
    const cleanUp = async (): Promise<void> => {
      this.note(`cleanup ${part}`);
      if (ms) await delay(ms);
      this.running--;
      if (throws) this.fail();
    };
    return (work) => {
      this.expectOwnContext();
      this.note(`start ${part}`);
      this.running++;
      // Unlike `finally`, which would drop the first of two failures.
      return work().then(
        (result) => cleanUp().then(() => result),
        (error) =>
          cleanUp().catch((later) => {
            this.caught.push(error);
            throw later;
          }).then(() => Promise.reject(error)),
      );
    };
  }

  /** A callback that gives what `answer` does, but may wait first, or fail. */
  fn<A extends unknown[], R>(
    answer: (...args: A) => R,
  ): (...args: A) => R | Promise<Awaited<R>> {
    const wait = this.waiting();
    const guarded = this.guarded();
    const failsAt = this.roll(8) === 7 ? this.pick("fails") && this.size() : 0;
    const part = this.#parts++;
    let calls = 0;
    return (...args) => {
      this.expectOwnContext(args);
      this.note(`call ${part}`);
      const fails = ++calls === failsAt;
      const finish = (): R => fails ? this.fail() : answer(...args);
      const waiting = wait(args.at(-1) as Context);
      if (!waiting) return finish();
      return guarded(() => waiting.then(finish) as Promise<Awaited<R>>);
    };
  }

  /** A callback whose first argument is an error, which it thereby catches. */
  handler<A extends unknown[], R>(
    answer: (...args: A) => R,
  ): (...args: A) => R | Promise<Awaited<R>> {
    const fn = this.fn(answer);
    return (...args) => {
      this.caught.push(args[0]);
      return fn(...args);
    };
  }

  /** A callback that accepts every first, second or third value. */
  test(): () => boolean | Promise<boolean> {
    const period = this.size();
    let calls = 0;
    return this.fn(() => ++calls % period === 0);
  }

  /** A callback that gives one of a few keys. */
  key(): () => number | Promise<number> {
    const keys = this.size();
    let calls = 0;
    return this.fn(() => calls++ % keys);
  }

  /** A callback that gives another random flow. */
  inner(): () => Flow<unknown> | Promise<Flow<unknown>> {
    const flow = this.flow();
    return this.fn(() => flow);
  }

  /** The body of a source, which gives a few values to `emit`, and may fail. */
  script(): (
    emit: (value: number) => unknown,
    context: Context,
  ) => Promise<void> {
    const count = this.pick(2, 0, 1, 3, 5);
    const wait = this.waiting();
    const guarded = this.guarded();
    const fails = this.roll(6) === 5 && this.words.push("fails");
    return (emit, context) =>
      guarded(async () => {
        for (let n = 0; n < count; n++) {
          await wait(context);
          this.expectAbortToReach(context);
          await emit(n);
        }
        await wait(context);
        this.expectAbortToReach(context);
        if (fails) this.fail();
      });
  }

  /** A collector that must never be called while busy, or after its abort. */
  collector(): (value: unknown, context: Context) => unknown {
    const fn = this.fn((_: unknown, __: Context) => {});
    let isBusy = false;
    return (value, context) => {
      this.expect(!isBusy, "The collector was called while busy");
      this.expect(!context.signal.aborted, "A value came after the abort");
      const result = fn(value, context);
      isBusy = result !== undefined;
      return result?.finally(() => isBusy = false);
    };
  }
}
