import type {
  Awaitable,
  Callback,
  Context,
  WaitOptions,
} from "../_core/types.ts";

/** A handle on work started with `launch`. It is not a thenable. */
export interface Job<T = unknown> {
  /** True until the job ends or is cancelled. */
  readonly isActive: boolean;
  /**
   * `"active"` while the block or a child runs, and `"cancelling"` from a
   * cancellation or a failure until all cleanup has ended. Then it tells how
   * the job ended, which is `"failed"` also if its cleanup threw.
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
  result(options?: WaitOptions): Promise<T>;
  /** Waits for the job to end in any way. Rejects only on its own abort. */
  join(options?: WaitOptions): Promise<void>;
  /** Aborts the job and its children, but not its scope. */
  cancel(reason?: unknown): void;
  /** Cancels the job, and waits for its cleanup. */
  cancelAndJoin(): Promise<void>;
}

/** A context that owns concurrent jobs. Its methods work when destructured. */
export interface Scope extends Context {
  /**
   * True until the scope finishes or is cancelled. Read it from the scope each
   * time: a destructured copy never changes.
   */
  readonly isActive: boolean;
  /**
   * Runs `block` in a child scope, up to its first wait before returning. In a
   * cancelled scope the block never starts; a finished scope throws.
   *
   * To repeat work, loop. A job that launches its successor in its own scope
   * stays in memory until that has ended.
   */
  launch<T>(
    block: (scope: Scope) => Awaitable<T>,
    options?: LaunchOptions | number,
  ): Job<T>;
  /** Aborts the scope's signal and all its jobs. */
  cancel(reason?: unknown): void;
}

/** Options for `launch`. */
export interface LaunchOptions {
  /** What `dumpJobs` calls the job: the block's own name by default. */
  readonly name?: string | undefined;
}

/** Options for `scope` and `createScope`. */
export interface ScopeOptions extends WaitOptions {
  /** Keeps a job's failure from cancelling the scope and its other jobs. */
  readonly supervisor?: boolean | undefined;
  /**
   * Gets each job's failure that the scope does not throw and whose `result()`
   * nobody asked for. Without it, such a failure is an uncaught error.
   */
  readonly onError?: ((error: unknown) => unknown) | undefined;
}

/** How the wait before a retry grows. */
export interface Backoff {
  /** The first wait, in milliseconds. 100 by default. */
  readonly initial?: number | undefined;
  /** What each wait is multiplied by for the next. 2 by default. */
  readonly factor?: number | undefined;
  /** The longest wait. 30,000 by default, or `initial` if that is longer. */
  readonly max?: number | undefined;
  /** The share of a wait, from 0 to 1, that may be cut at random. 0.5 by default. */
  readonly jitter?: number | undefined;
}

/** When and how soon to try again, for `retry` and `withRetry`. */
export interface RetryPolicyOptions {
  /** Which failures are worth a retry. All by default. */
  readonly when?: Callback<unknown, boolean> | undefined;
  /** Without it, a retry starts at once. `{}` gives the defaults. */
  readonly backoff?: Backoff | undefined;
  /**
   * Gives the wait before a retry, which is taken with no jitter or cap, or
   * `undefined` for the backoff's. `attempt` counts from 0.
   */
  readonly delay?:
    | ((
      error: unknown,
      attempt: number,
      context: Context,
    ) => Awaitable<number | undefined>)
    | undefined;
  /** Is awaited before the wait of `ms` that leads to a retry. */
  readonly onRetry?:
    | ((
      error: unknown,
      attempt: number,
      ms: number,
      context: Context,
    ) => unknown)
    | undefined;
}
