import { tokenOf } from "../_core/context.ts";
import { ASYNC_DISPOSE, type AsyncDisposableLike } from "../_core/dispose.ts";
import { RESOLVED } from "../_core/step.ts";
import type { WaitOptions } from "../_core/types.ts";
import { waitFor } from "../_core/waiter.ts";
import { checkScopeOptions, Coroutine } from "./_coroutine.ts";
import type { Scope, ScopeOptions } from "./types.ts";

/**
 * A scope that lives until its owner cancels or disposes of it.
 *
 * @category Scopes and jobs
 */
export interface OwnedScope extends Scope, AsyncDisposableLike {
  /**
   * Waits until no job is running. It rejects only if the signal in `options`
   * aborts.
   */
  join: { method(options?: WaitOptions<null>): Promise<void> }["method"];
}

/**
 * The coroutine of `createScope`. It has no block, so it ends only when
 * cancelled, and has no caller to throw a failure to.
 */
class Root extends Coroutine {
  protected override get throwsFailures(): boolean {
    return false;
  }

  endWhenCancelled(): void {
    const cancel = (): void =>
      void RESOLVED.then(() => this.whenIdle(() => this.end()));
    if (this.cancelled) cancel();
    else this.addListener({ cancel });
  }
}

/**
 * Makes a scope for a long-lived object, such as a server or a component.
 * Disposing of the scope cancels its jobs and waits for their cleanup.
 *
 * A job's failure cancels the scope, unless `supervisor` is set. If the job's
 * `result()` has been called, that rejects with the failure. Otherwise the
 * failure goes to `onError`.
 *
 * A cancelled scope finishes when its last job ends. After that, `launch`
 * throws.
 *
 * @example Stop background work on the way out
 * ```ts
 * import { createScope, delay } from "@coldflow/flow";
 * import { assert } from "@std/assert";
 *
 * let stopped = false;
 * {
 *   await using app = createScope();
 *   app.launch((ctx) => delay(Infinity, ctx).finally(() => stopped = true));
 * }
 *
 * assert(stopped);
 * ```
 *
 * @category Scopes and jobs
 */
export function createScope(options?: ScopeOptions<null>): OwnedScope {
  const root = new Root(checkScopeOptions("createScope", options), options);
  root.endWhenCancelled();
  return Object.assign(root.toScope(), {
    join: (options?: WaitOptions<null>): Promise<void> =>
      waitFor(
        tokenOf("join", options),
        "a scope",
        (done) => root.whenIdle(done),
      ),
    [ASYNC_DISPOSE](): Promise<void> {
      root.abort(undefined);
      return root.wait(undefined);
    },
  });
}
