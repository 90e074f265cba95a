import { noop, type Sink } from "./step.ts";
import type { Task } from "./task.ts";
import type { Token } from "./token.ts";

/** The watch behind a sink, and the collector that a nested watch may call directly. */
interface Shortcut<T> {
  readonly watch: CollectorWatch<T>;
  readonly collector: Sink<T>;
}

interface WatchedSink<T> extends Sink<T> {
  shortcut?: Shortcut<T>;
}

/**
 * Notices when a stage's collector throws. An error that comes out of `run` may
 * be the source's or the collector's, and this tells the two apart.
 */
export class CollectorWatch<T> {
  /** Give this to the source. It refuses values once the token is cancelled. */
  readonly sink: WatchedSink<T>;
  hasThrown = false;
  error: unknown;
  readonly #onError: (error: unknown) => void;
  /** The watch that `downstream` belongs to, if it does. */
  readonly #outer: CollectorWatch<T> | undefined;

  /** `onError` is called before the error is passed on to the source. */
  constructor(
    downstream: WatchedSink<T>,
    token: Token,
    onError: (error: unknown) => void = noop,
  ) {
    this.#onError = onError;

    // Nested watches all call the real collector directly. Otherwise a flow that
    // nests itself for each page would overflow the stack on a late page.
    const { shortcut } = downstream;
    const collector = shortcut?.collector ?? downstream;
    this.#outer = shortcut?.watch;
    this.sink = this.#watched(collector, token);
    this.sink.shortcut = { watch: this, collector };
  }

  #watched(collector: Sink<T>, token: Token): Sink<T> {
    const rethrow = (error: unknown): never => {
      this.#record(error);
      throw error;
    };
    return (value) => {
      token.throwIfCancelled();
      try {
        // `then` makes a promise, so the source resumes in its own async context.
        return collector(value)?.then(noop, rethrow);
      } catch (error) {
        rethrow(error);
      }
    };
  }

  /** Tells this watch and those that it skipped, the outermost first. */
  #record(error: unknown): void {
    const chain: CollectorWatch<T>[] = [this];
    for (let at = this.#outer; at; at = at.#outer) chain.push(at);
    for (const watch of chain.reverse()) {
      watch.hasThrown = true;
      watch.error = error;
      watch.#onError(error);
    }
  }
}

/**
 * Links a collector to a task that runs beside it: what the collector throws
 * fails the task at once, and a cancelled task passes no more values on.
 */
export function linkedSink<T>(downstream: Sink<T>, task: Task): Sink<T> {
  const onError = (error: unknown): void => task.failFromCollector(error);
  return new CollectorWatch(downstream, task, onError).sink;
}

/** Returns `wrap(sink)`, and sees to it that a nested watch cannot skip the wrapper. */
export function wrapSink<T>(
  sink: WatchedSink<T>,
  wrap: (sink: Sink<T>) => Sink<T>,
): Sink<T> {
  const wrapped: WatchedSink<T> = wrap(sink);
  const { shortcut } = sink;
  if (shortcut) {
    wrapped.shortcut = { ...shortcut, collector: wrap(shortcut.collector) };
  }
  return wrapped;
}
