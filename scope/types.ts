import type {
  Awaitable,
  Callback,
  Context,
  WaitOptions,
} from "../_core/types.ts";

/**
 * A handle on work started with `launch`. It is not a thenable.
 *
 * @category Scopes and jobs
 */
export interface Job<T = unknown> {
  /** True until the job ends or is cancelled. */
  readonly isActive: boolean;
  /**
   * `"active"` while the block or a child runs. `"cancelling"` after a
   * cancellation or a failure, until all cleanup has ended. After that it says
   * how the job ended. A job whose cleanup threw is `"failed"`.
   *
   * @example Follow a cancellation
   * ```ts
   * import { delay, scope } from "@coldflow/flow";
   * import { assertEquals } from "@std/assert";
   *
   * await scope(async ({ launch }) => {
   *   const job = launch((ctx) => delay(Infinity, ctx));
   *   job.cancel();
   *   assertEquals(job.status, "cancelling");
   *   await job.join();
   *   assertEquals(job.status, "cancelled");
   * });
   * ```
   */
  readonly status:
    | "active"
    | "cancelling"
    | "completed"
    | "cancelled"
    | "failed";
  /**
   * Waits for the job and its children. Resolves to the block's result, or
   * rejects with its failure or the reason it was cancelled for.
   */
  result(options?: WaitOptions<null>): Promise<T>;
  /**
   * Waits for the job to end in any way. It rejects only if the signal in
   * `options` aborts.
   */
  join(options?: WaitOptions<null>): Promise<void>;
  /** Aborts the job and its children, but not its scope. */
  cancel(reason?: unknown): void;
  /** Cancels the job, and waits for its cleanup. */
  cancelAndJoin(): Promise<void>;
}

/**
 * A context that owns concurrent jobs. Its methods work when destructured.
 *
 * @category Scopes and jobs
 */
export interface Scope extends Context {
  // `launch` and `cancel` are properties, so that linters allow destructuring.
  // They take their types from methods, so that an implementation may have
  // narrower parameters. `this: void` would forbid `launch.bind(scope)`.

  /**
   * True until the scope finishes or is cancelled. Read it from the scope each
   * time: a destructured copy never changes.
   */
  readonly isActive: boolean;
  /**
   * Starts `block` as a job, with a child scope of its own. The block runs up
   * to its first `await` before `launch` returns. In a cancelled scope, the
   * block never starts.
   *
   * To repeat work, use a loop. If each job launches the next in its own scope,
   * they all stay in memory until the last has ended.
   *
   * @throws {Error} If the scope has finished.
   */
  launch: {
    method<T>(
      block: (scope: Scope) => Awaitable<T>,
      options?: LaunchOptions | number,
    ): Job<T>;
  }["method"];
  /** Aborts the scope's signal and all its jobs. */
  cancel: { method(reason?: unknown): void }["method"];
}

/**
 * Options for `launch`.
 *
 * @category Scopes and jobs
 */
export interface LaunchOptions {
  /**
   * The job's name in `dumpJobs`.
   *
   * @default {block.name}
   */
  readonly name?: string | undefined;
}

/**
 * Options for `scope` and `createScope`.
 *
 * @category Scopes and jobs
 */
export interface ScopeOptions<NoSignal extends null = never>
  extends WaitOptions<NoSignal> {
  /**
   * Keeps a job's failure from cancelling the scope and its other jobs.
   *
   * @default {false}
   */
  readonly supervisor?: boolean | undefined;
  /**
   * Is called with a job's failure, if the scope does not throw it and nobody
   * has called the job's `result()`. Without this option, such a failure is
   * reported as an uncaught error.
   */
  readonly onError?: ((error: unknown) => unknown) | undefined;
}

/**
 * How the wait before a retry grows.
 *
 * @category Errors and lifecycle
 */
export interface Backoff {
  /**
   * The first wait, in milliseconds.
   *
   * @default {100}
   */
  readonly initial?: number | undefined;
  /**
   * Each wait is this many times as long as the one before it.
   *
   * @default {2}
   */
  readonly factor?: number | undefined;
  /**
   * The longest wait, in milliseconds.
   *
   * @default {Math.max(initial, 30_000)}
   */
  readonly max?: number | undefined;
  /**
   * Each wait is shortened at random by up to this fraction, from 0 to 1.
   *
   * @default {0.5}
   */
  readonly jitter?: number | undefined;
}

/**
 * When and how soon to try again, for `retry` and `withRetry`.
 *
 * @category Errors and lifecycle
 */
export interface RetryPolicyOptions {
  /**
   * Returns whether to retry after this error. By default, every failure is
   * retried.
   */
  readonly when?: Callback<unknown, boolean> | undefined;
  /**
   * Waits longer before each retry. `{}` gives the defaults. Without this
   * option, a retry starts at once.
   */
  readonly backoff?: Backoff | undefined;
  /**
   * Returns the milliseconds to wait before a retry, or `undefined` to use
   * `backoff`. Neither `jitter` nor `max` applies to its result. `attempt`
   * counts from 0. It is called only if a retry follows.
   */
  readonly delay?:
    | ((
      error: unknown,
      attempt: number,
      context: Context,
    ) => Awaitable<number | undefined>)
    | undefined;
  /**
   * Is called and awaited before the wait for a retry, which will take `ms`. It
   * is called only if a retry follows.
   */
  readonly onRetry?:
    | ((
      error: unknown,
      attempt: number,
      ms: number,
      context: Context,
    ) => unknown)
    | undefined;
}
