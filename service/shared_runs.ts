import {
  checkCount,
  checkFunction,
  checkLimit,
  checkNonNegative,
  checkNumber,
  checkOptions,
} from "../_core/check.ts";
import { ASYNC_DISPOSE } from "../_core/dispose.ts";
import { defineMembers, staticBlock } from "../_core/static_block.ts";
import { checkFlow, createFlow, type Flow } from "../flow/_flow.ts";
import { RunTable, type Start } from "./_run_table.ts";

/**
 * Options for {@linkcode SharedRuns}. Times are in milliseconds.
 *
 * @category Sharing and state
 */
export interface SharedRunsOptions<K> {
  /**
   * A run with no reader is cancelled and forgotten after this long. With 0, the
   * last reader to leave waits for the cleanup, and gets its failure. With
   * `Infinity`, the run goes on to its end.
   *
   * @default {0}
   */
  readonly stopTimeout?: number | undefined;
  /**
   * How long a run stays after it has ended. This timer does not hold the
   * process open.
   *
   * @default {0}
   */
  readonly keep?: number | undefined;
  /**
   * How many values a run holds. The source waits while a reader is that far
   * behind. With no reader it goes on, and the oldest values are dropped. With
   * 0, the source waits until every reader has taken its value.
   *
   * @default {10000}
   */
  readonly replay?: number | undefined;
  /**
   * The most runs, running or kept. To make room, the run that ended first is
   * forgotten. A run counts as running until its cleanup is done.
   *
   * @default {10000}
   */
  readonly maxRuns?: number | undefined;
  /**
   * Gets a failure that no reader was given before its run was forgotten. It
   * also gets the failure of a cleanup after `cancel` or `close`. It runs in the
   * async context in which the `SharedRuns` was made. By default, the failure is
   * printed as a warning.
   */
  readonly onError?: ((error: unknown, key: K) => unknown) | undefined;
}

/**
 * Options for a reader of {@linkcode SharedRuns}.
 *
 * @category Sharing and state
 */
export interface RunReaderOptions {
  /**
   * The position of the reader's first value. A run's values count from 0, so
   * this is also how many the reader has seen. `"now"` skips all that were
   * emitted before the collection started.
   *
   * @default {0}
   */
  readonly from?: number | "now" | undefined;
}

/**
 * One run of a flow for each key, which any number of readers may join, leave
 * and resume. With the defaults, it joins equal requests that are under way.
 * With `stopTimeout` and `keep`, it holds a model's answer across a reload of
 * the page. Keys are compared as in a `Map`.
 *
 * A reader's signal, timeout or failure ends only that reader. Two runs of one
 * key never overlap: a new one starts after the old one's cleanup. All of this
 * is for one process.
 *
 * @example Leave an answer, and resume it
 * ```ts
 * import { delayEach, flowOf, take, toArray } from "@coldflow/flow";
 * import { SharedRuns } from "@coldflow/flow/service";
 * import { assertEquals } from "@std/assert";
 *
 * await using answers = new SharedRuns<string, string>({
 *   stopTimeout: 30_000,
 *   keep: 60_000,
 * });
 * const words = flowOf("To", "be", "or", "not").pipe(delayEach(1));
 *
 * const start = await answers.share("id", words).pipe(take(2), toArray());
 * const rest = await answers.resume("id", { from: 2 }).pipe(toArray());
 *
 * assertEquals([start, rest], [["To", "be"], ["or", "not"]]);
 * ```
 *
 * @category Sharing and state
 */
export class SharedRuns<in out K, in out T> {
  readonly #table: RunTable<K, T>;

  /**
   * Makes a set of runs, with none in it.
   *
   * @throws {RangeError} If a time or `replay` is negative, or `maxRuns` is not
   * a positive integer.
   */
  constructor(options?: SharedRunsOptions<K>) {
    const name = "create SharedRuns";
    checkOptions(name, options);
    const {
      stopTimeout = 0,
      keep = 0,
      replay = 10_000,
      maxRuns = 10_000,
      onError = printWarning,
    } = options ?? {};
    checkNonNegative(name, "stopTimeout", stopTimeout);
    checkNonNegative(name, "keep", keep);
    checkCount(name, "replay", replay);
    checkLimit(name, "maxRuns", maxRuns);
    checkFunction(name, "onError", onError);
    this.#table = new RunTable({ stopTimeout, keep, replay, maxRuns, onError });
  }

  /**
   * A flow of the run of `key`. Each collection looks the key up, and joins its
   * run, or else starts `source` in its own async context. It gets the values
   * from position `from`, and then the run's end or failure.
   *
   * A kept run that completed is replayed. After a failure or a `cancel`, a new
   * run starts. A reader that joins never touches its `source`, so open files
   * and connections inside that flow, and not before it.
   *
   * A collection fails with `RunUnavailableError` if the run does not hold
   * `from`, or if `maxRuns` are running. A new run holds only position 0.
   */
  share(key: K, source: Flow<T>, options?: RunReaderOptions): Flow<T> {
    checkFlow("share", "source", source);
    const from = startOf("share", options);
    return createFlow(
      "share",
      (sink, task) => this.#table.share(key, source, from, sink, task),
    );
  }

  /**
   * Like `share`, but it never starts a run, and it replays a kept run however
   * that ended. A collection fails with `RunUnavailableError` if there is no run,
   * or if the run does not hold `from`.
   */
  resume(key: K, options?: RunReaderOptions): Flow<T> {
    const from = startOf("resume", options);
    return createFlow(
      "resume",
      (sink, task) => this.#table.resume(key, from, sink, task),
    );
  }

  /** Whether `resume` would work now, so that a server can choose its status. */
  has(key: K, options?: RunReaderOptions): boolean {
    return this.#table.has(key, startOf("has", options));
  }

  /**
   * Cancels the run of `key`, and waits for its cleanup. Its readers get the
   * values so far, and then fail with `reason`, an `AbortError` by default. The
   * result is false if there was no run, or if it had ended or been cancelled.
   */
  cancel(key: K, reason?: unknown): Promise<boolean> {
    return this.#table.cancel(key, reason);
  }

  /**
   * Cancels every run as `cancel` does, waits for their cleanup, and forgets
   * them. New readers fail with `RunUnavailableError`.
   */
  close(): Promise<void> {
    return this.#table.close();
  }

  /** @internal */
  protected static readonly setUp: void = /* @__PURE__ */ staticBlock(() => {
    defineMembers(this.prototype, {
      [ASYNC_DISPOSE]() {
        return this.close();
      },
    });
  });
}

/** The members of `SharedRuns` whose keys are symbols. */
export interface SharedRuns<in out K, in out T> {
  /** The same as `close()`. */
  [ASYNC_DISPOSE](): Promise<void>;
}

function startOf(name: string, options: RunReaderOptions | undefined): Start {
  checkOptions(name, options);
  const { from = 0 } = options ?? {};
  if (from !== "now") {
    const expected = 'a non-negative integer or "now"';
    checkNumber(name, "from", from, expected, isPosition);
  }
  return from;
}

function isPosition(n: number): boolean {
  return Number.isInteger(n) && n >= 0;
}

function printWarning(error: unknown): void {
  console.warn(
    "@coldflow/flow: A shared run failed, and no reader got the failure. Give SharedRuns an onError to handle it.",
    error,
  );
}
