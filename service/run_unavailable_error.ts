/**
 * Fails a reader of `SharedRuns`, before its first value. There is no such run,
 * or the run does not hold the position, or `maxRuns` runs are running, or the
 * `SharedRuns` is closed. The message says which. It leaves out the key, which
 * may be a secret.
 *
 * @example Resume an answer that is gone
 * ```ts
 * import { RunUnavailableError, SharedRuns } from "@coldflow/flow/service";
 * import { assertRejects } from "@std/assert";
 *
 * const answers = new SharedRuns<string, string>();
 *
 * await assertRejects(() => answers.resume("a").collect(), RunUnavailableError);
 * ```
 *
 * @category Errors and lifecycle
 */
export class RunUnavailableError extends Error {
  /** Always `"RunUnavailableError"`. */
  override readonly name = "RunUnavailableError";
}
