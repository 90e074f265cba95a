import type { WaitOptions } from "./context.ts";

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
