import type { Awaitable, Context, WaitOptions } from "../_core/types.ts";

/** A handle on work started with `launch`. It is not a thenable. */
export interface Job<T = unknown> {
  /** True until the job ends or is cancelled. */
  readonly isActive: boolean;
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
   * nests without end, and a few thousand levels overflow the stack.
   */
  launch<T>(block: (scope: Scope) => Awaitable<T>): Job<T>;
  /** Aborts the scope's signal and all its jobs. */
  cancel(reason?: unknown): void;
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
