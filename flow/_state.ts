import { NONE } from "../channels/_queue.ts";
import { callSafely } from "../scope/_failure.ts";
import { noop, type Sink, type Step } from "../scope/_step.ts";
import type { Task } from "../scope/_task.ts";
import { Census } from "./_census.ts";
import type { Hub } from "./_hub.ts";
import { Reader, Sleepers } from "./_reader.ts";

/** Cells that changed, and whose watchers have yet to hear. */
const changed = /* @__PURE__ */ new Set<Root>();
let announcing = false;
/** Counts writes to all cells, so a derived state knows when it may be stale. */
let epoch = 0;

/** What a state needs of the cells that it depends on. */
interface Root {
  readonly watchers: Set<() => void>;
  readonly census: Census;
}

/**
 * Calls the watchers of every changed cell. A write from inside a watcher only
 * joins the line, so listeners never nest and all end on the last value.
 */
function announce(first: () => void = noop): void {
  if (announcing) return first();
  announcing = true;
  try {
    first();
    for (const cell of changed) {
      changed.delete(cell);
      for (const watcher of cell.watchers) watcher();
    }
  } finally {
    announcing = false;
  }
}

/**
 * What stands behind a state flow. Subscribers watch the writable cells at the
 * roots and then read, so none can see a derived value half updated.
 */
export abstract class State<T> implements Hub<T> {
  abstract readonly roots: readonly Root[];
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
    this.#watch(watcher, () => reader.pump(prelude));
    return reader.done;
  }

  subscribe(listener: (value: T) => unknown): () => void {
    const poll = this.#changes();
    const tell = (): unknown => {
      const value = poll();
      return value !== NONE && listener(value);
    };
    const watcher = (): void => callSafely(tell, undefined);
    this.#watch(watcher, () => announce(watcher));
    return () => this.#unwatch(watcher);
  }

  /** Gives the value whenever it differs from the one given last. */
  #changes(): () => T | typeof NONE {
    let last: T | typeof NONE = NONE;
    return () => {
      const value = this.read();
      return last !== NONE && this.equals(last, value) ? NONE : last = value;
    };
  }

  #watch(watcher: () => void, greet: () => void): void {
    for (const root of this.roots) root.watchers.add(watcher);
    for (const root of this.roots) root.census.join();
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
    epoch++;
    if (this.watchers.size === 0) return;
    changed.add(this);
    announce();
  }
}

/** A state computed from others when it is read, and only if they changed. */
export class Derived<T> extends State<T> {
  readonly roots: readonly Root[];
  readonly equals: (a: T, b: T) => boolean = Object.is;
  readonly #inputs: readonly State<unknown>[];
  readonly #compute: (...values: unknown[]) => T;
  #cache: { values: unknown[]; result: T } | undefined;
  #checkedAt = -1;

  constructor(
    inputs: readonly State<unknown>[],
    compute: (...values: unknown[]) => T,
  ) {
    super();
    this.#inputs = inputs;
    this.#compute = compute;
    this.roots = [...new Set(inputs.flatMap((input) => input.roots))];
  }

  read(): T {
    if (this.#checkedAt !== epoch) {
      const now = epoch;
      const values = this.#inputs.map((input) => input.read());
      if (!this.#cache?.values.every((old, i) => Object.is(old, values[i]))) {
        this.#cache = { values, result: this.#compute(...values) };
      }
      this.#checkedAt = now;
    }
    return this.#cache!.result;
  }
}
