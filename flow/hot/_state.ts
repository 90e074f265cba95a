import { callSafely } from "../../_core/failure.ts";
import { captureContext } from "../../_core/host.ts";
import { NONE } from "../../_core/none.ts";
import { noop, type Sink, type Step } from "../../_core/step.ts";
import type { Task } from "../../_core/task.ts";
import { Census } from "./_census.ts";
import type { Hub } from "./_hub.ts";
import { MAX_NESTING, Reader } from "./_reader.ts";
import { Sleepers } from "./_sleepers.ts";

/** Groups of watchers that have yet to hear of a change. */
const unaware = /* @__PURE__ */ new Set<Iterable<() => void>>();
/** How many calls of `announce` are on the stack. */
let nesting = 0;
/** Counts writes to all cells, so a derived state knows when it may be stale. */
let epoch = 0;

/** What a state needs of the cells that it depends on. */
interface Root {
  readonly watchers: Set<() => void>;
  readonly census: Census;
}

/**
 * Calls `first`, then the watchers of every changed cell. A write from inside
 * either only joins the line, so writes never nest and all end on the last value.
 */
function announce(first: () => void = noop): void {
  nesting++;
  try {
    first();
    if (nesting > 1) return;
    for (const watchers of unaware) {
      unaware.delete(watchers);
      for (const watcher of watchers) watcher();
    }
  } finally {
    nesting--;
  }
}

/**
 * What stands behind a state flow. Subscribers watch the writable cells at the
 * roots and then read, so none can see a derived value half updated.
 */
export abstract class State<T> implements Hub<T> {
  abstract readonly roots: readonly Root[];
  /** The epoch of the last write that may have changed the value. */
  abstract readonly version: number;
  abstract read(): T;
  abstract equals(a: T, b: T): boolean;
  readonly #sleepers = new Sleepers();

  get replayCache(): T[] {
    return [this.read()];
  }

  serve(sink: Sink<T>, task: Task, prelude?: () => Step): Step {
    const watcher = (): void => this.#sleepers.wake();
    const feed = { poll: this.#changes(), leave: () => this.#unwatch(watcher) };
    const reader = new Reader(feed, sink, task, this.#sleepers);
    this.#watch(watcher, () => reader.greet(prelude));
    return reader.done;
  }

  subscribe(listener: (value: T) => unknown): () => void {
    const poll = this.#changes();
    let subscribed = true;
    const inContext = captureContext();
    const tell = (): unknown => {
      const value = subscribed ? poll() : NONE;
      if (value === NONE) return;
      const result = inContext(() => listener(value));
      // `(v) => latest = v` hands the value back: a promise is not its work.
      return result !== value && result;
    };
    const watcher = (): void => callSafely(tell, undefined);
    this.#watch(watcher, () => {
      if (nesting < MAX_NESTING) announce(watcher);
      else unaware.add([watcher]);
    });
    return () => {
      subscribed = false;
      this.#unwatch(watcher);
    };
  }

  /** Gives the value whenever it differs from the one given last. */
  #changes(): () => T | typeof NONE {
    let last: T | typeof NONE = NONE;
    let seen = -1;
    return () => {
      // `equals` alone would repeat for ever a value that differs from itself.
      if (seen === this.version) return NONE;
      seen = this.version;
      const value = this.read();
      return last !== NONE && this.equals(last, value) ? NONE : last = value;
    };
  }

  #watch(watcher: () => void, greet: () => void): void {
    // Those who listen to a count hear of it only once every root is joined.
    announce(() => {
      for (const root of this.roots) {
        root.watchers.add(watcher);
        root.census.join();
      }
    });
    greet();
    for (const root of this.roots) root.census.greeted();
  }

  #unwatch(watcher: () => void): void {
    for (const root of this.roots) {
      if (root.watchers.delete(watcher)) root.census.leave();
    }
  }
}

/** A state that is written to. */
export class Cell<T> extends State<T> implements Root {
  readonly roots: readonly Root[] = [this];
  readonly watchers: Set<() => void> = new Set();
  readonly census: Census = new Census();
  readonly equals: (a: T, b: T) => boolean;
  version = 0;
  #value: T;

  constructor(value: T, equals: (a: T, b: T) => boolean = Object.is) {
    super();
    this.#value = value;
    this.equals = equals;
  }

  read(): T {
    return this.#value;
  }

  write(value: T): void {
    if (this.equals(this.#value, value)) return;
    this.#value = value;
    this.version = ++epoch;
    if (this.watchers.size === 0) return;
    unaware.add(this.watchers);
    announce();
  }
}

/** A state computed from others when it is read, and only if they changed. */
export class Derived<T> extends State<T> {
  readonly equals: (a: T, b: T) => boolean;
  readonly #inputs: readonly State<unknown>[];
  readonly #compute: (...values: unknown[]) => T;
  #cache: { values: unknown[]; result: T } | undefined;
  #checkedAt = -1;
  #roots: readonly Root[] | undefined;

  constructor(
    inputs: readonly State<unknown>[],
    compute: (...values: unknown[]) => T,
    equals: (a: T, b: T) => boolean = Object.is,
  ) {
    super();
    this.#inputs = inputs;
    this.#compute = compute;
    this.equals = equals;
  }

  /** Found when first needed: a list at each link of a chain is quadratic. */
  get roots(): readonly Root[] {
    if (this.#roots) return this.#roots;
    const roots: Root[] = [];
    const seen = new Set<State<unknown>>();
    const ahead = [this as State<unknown>];
    for (let state; (state = ahead.pop());) {
      if (seen.has(state)) continue;
      seen.add(state);
      if (!(state instanceof Derived)) roots.push(...state.roots);
      else for (const input of [...state.#inputs].reverse()) ahead.push(input);
    }
    return this.#roots = roots;
  }

  get version(): number {
    return epoch;
  }

  read(): T {
    if (this.#checkedAt !== epoch) this.#refresh(epoch);
    return this.#cache!.result;
  }

  /** Works from the roots up, on a stack of its own, as a chain may be long. */
  #refresh(now: number): void {
    const path: Derived<unknown>[] = [this as Derived<unknown>];
    while (path.length > 0) {
      const { length } = path;
      const state = path[length - 1];
      for (const input of state.#inputs) {
        if (input instanceof Derived && input.#checkedAt < now) {
          path.push(input);
        }
      }
      if (path.length > length) continue;
      path.pop();
      if (state.#checkedAt < now) state.#recompute(now);
    }
  }

  #recompute(now: number): void {
    const values = this.#inputs.map((input) =>
      input instanceof Derived ? input.#cache!.result : input.read()
    );
    if (!this.#cache?.values.every((old, i) => Object.is(old, values[i]))) {
      const old = this.#cache;
      const result = this.#compute(...values);
      const isSame = old && this.equals(old.result, result);
      this.#cache = { values, result: isSame ? old.result : result };
    }
    this.#checkedAt = now;
  }
}
