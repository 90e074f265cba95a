import type { Job } from "../ports/_job.ts";

/** A job that a pool can take back from a worker that never started it. */
export interface PoolJob extends Job {
  /** Whether the request moved buffers or streams, and so cannot be sent again. */
  readonly hasTransferred: boolean;
  /** Puts the work back in the pool's queue. */
  requeue(): void;
}
