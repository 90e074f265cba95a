import { captureContext } from "../../_core/async_context.ts";
import { trampoline } from "../../_core/depth.ts";
import { callSafely } from "../../_core/failure.ts";
import { NONE } from "../../_core/none.ts";
import { noop, type Sink, type Step } from "../../_core/step.ts";
import type { Task } from "../../_core/task.ts";
import type { HotSource } from "./_hot_source.ts";
import { Subscriber } from "./_subscriber.ts";
import { SubscriberCount } from "./_subscriber_count.ts";
import { WaitSet } from "./_wait_set.ts";

/** The sets of watchers that are still to be called for a change. */
const toNotify = /* @__PURE__ */ new Set<Iterable<() => void>>();
/** How many calls of `notifyWatchers` are on the stack. */
let nesting = 0;
/** Counts writes to all cells, so a derived state knows when it may be stale. */
let writeCount = 0;

/** A derived state lists its roots at once if no input has more than this. */
const FEW_ROOTS = 16;

/** A cell that a state depends on, directly or through other states. */
interface Root {
  readonly version: number;
  readonly watchers: Set<() => void>;
  readonly subscribers: SubscriberCount;
}

/**
 * Calls `first`, and then the watchers of every changed cell. If one of those
 * writes to a cell, its watchers are called later by the same loop. So watchers
 * never nest, and each ends on the last value.
 */
function notifyWatchers(first: () => void = noop): void {
  nesting++;
  try {
    first();
    if (nesting > 1) return;
    for (const watchers of toNotify) {
      toNotify.delete(watchers);
      for (const watcher of watchers) watcher();
    }
  } finally {
    nesting--;
  }
}

/**
 * The private side of a state flow. A subscriber watches the state's roots, and
 * reads the state after one has changed. So it never sees a derived value that
 * is computed from a mix of old and new inputs.
 */
export abstract class State<T> implements HotSource<T> {
  abstract readonly roots: readonly Root[];
  /** The `writeCount` of the last write that may have changed the value. */
  abstract readonly version: number;
  abstract read(): T;
  abstract equals(a: T, b: T): boolean;
  readonly #waitSet = new WaitSet();

  get replayCache(): T[] {
    return [this.read()];
  }

  run(sink: Sink<T>, task: Task, onSubscribed?: () => Step): Step {
    const watcher = (): void => this.#waitSet.wakeAll();
    const subscription = {
      poll: this.#changes(),
      unsubscribe: () => this.#unwatch(watcher),
    };
    const subscriber = new Subscriber(subscription, sink, task, this.#waitSet);
    this.#watch(watcher, () => subscriber.start(onSubscribed));
    return subscriber.done;
  }

  subscribe(listener: (value: T) => unknown): () => void {
    const poll = this.#changes();
    let subscribed = true;
    const inContext = captureContext();
    const callListener = (): unknown => {
      const value = subscribed ? poll() : NONE;
      if (value === NONE) return;
      const result = inContext(() => listener(value));
      // `(v) => latest = v` returns the value. If that is a promise, its rejection
      // is not the listener's failure.
      return result !== value && result;
    };
    const watcher = (): void => callSafely(callListener, undefined);
    // A listener may subscribe again when it gets its first value, and so on.
    this.#watch(watcher, () =>
      trampoline(
        () => notifyWatchers(watcher),
        () => notifyWatchers(() => toNotify.add([watcher])),
      ));
    return () => {
      subscribed = false;
      this.#unwatch(watcher);
    };
  }

  /** Makes a function that returns the value if it has changed, and otherwise `NONE`. */
  #changes(): () => T | typeof NONE {
    let last: T | typeof NONE = NONE;
    let seen = -1;
    return () => {
      // Without this check, a value that `equals` finds unequal to itself would be
      // returned for ever.
      if (seen === this.version) return NONE;
      seen = this.version;
      const value = this.read();
      return last !== NONE && this.equals(last, value) ? NONE : last = value;
    };
  }

  #watch(watcher: () => void, sendFirstValue: () => void): void {
    // Watchers of a `subscriptionCount` are called after every root is joined.
    notifyWatchers(() => {
      for (const root of this.roots) {
        root.watchers.add(watcher);
        root.subscribers.join();
      }
    });
    sendFirstValue();
    for (const root of this.roots) root.subscribers.afterFirstValues();
  }

  #unwatch(watcher: () => void): void {
    for (const root of this.roots) {
      if (root.watchers.delete(watcher)) root.subscribers.leave();
    }
  }
}

/** A state that is written to. */
export class Cell<T> extends State<T> implements Root {
  readonly roots: readonly Root[] = [this];
  readonly watchers: Set<() => void> = new Set();
  readonly subscribers: SubscriberCount = new SubscriberCount();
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
    this.version = ++writeCount;
    if (this.watchers.size === 0) return;
    toNotify.add(this.watchers);
    notifyWatchers();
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
    const hasFewRoots = (state: State<unknown>): boolean =>
      !(state instanceof Derived) ||
      (state.#roots !== undefined && state.#roots.length <= FEW_ROOTS);
    if (inputs.every(hasFewRoots)) this.#roots = this.#findRoots();
  }

  /**
   * A long list is made only when it is needed. In a running total, each link has
   * one more root than the last, and a list for each would take quadratic memory.
   */
  get roots(): readonly Root[] {
    return this.#roots ??= this.#findRoots();
  }

  /** Searches the inputs, but not behind a state that knows its roots. */
  #findRoots(): Root[] {
    const roots = new Set<Root>();
    const seen = new Set<State<unknown>>();
    const stack = [this as State<unknown>];
    for (let state; (state = stack.pop());) {
      if (seen.has(state)) continue;
      seen.add(state);
      if (state instanceof Derived && !state.#roots) {
        for (const input of [...state.#inputs].reverse()) stack.push(input);
      } else {
        for (const root of state.roots) roots.add(root);
      }
    }
    return [...roots];
  }

  get version(): number {
    return writeCount;
  }

  read(): T {
    if (this.#mayBeStale(writeCount)) this.#refresh(writeCount);
    return this.#cache!.result;
  }

  /** A write to a cell that is not one of its roots leaves a state up to date. */
  #mayBeStale(now: number): boolean {
    if (this.#checkedAt >= now) return false;
    if (!this.#cache || !this.#roots) return true;
    if (this.#roots.some((root) => root.version > this.#checkedAt)) return true;
    this.#checkedAt = now;
    return false;
  }

  /**
   * Recomputes the stale inputs first, and then this state. It uses an array and
   * not recursion, because a chain of states can be very long.
   */
  #refresh(now: number): void {
    const path: Derived<unknown>[] = [this as Derived<unknown>];
    while (path.length > 0) {
      const { length } = path;
      const state = path[length - 1];
      for (const input of state.#inputs) {
        if (input instanceof Derived && input.#mayBeStale(now)) {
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
