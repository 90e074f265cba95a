import { tokenOf } from "../_core/context.ts";
import { ASYNC_DISPOSE } from "../_core/dispose.ts";
import { RESOLVED } from "../_core/step.ts";
import type { WaitOptions } from "../_core/types.ts";
import { waitFor } from "../_core/waiter.ts";
import { checkScopeOptions, Coroutine } from "./_coroutine.ts";
import type { Scope, ScopeOptions } from "./types.ts";

/** A scope that lives until its owner cancels or disposes of it. */
export interface OwnedScope extends Scope, AsyncDisposable {
  /** Waits until no job is running. Rejects only on its own abort. */
  join(options?: WaitOptions): Promise<void>;
}

/** Has no block, so it ends only when cancelled and has nobody to throw to. */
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
 * Makes a scope for something with a life of its own, such as a server or a
 * component. Disposing of it cancels its jobs and waits for their cleanup.
 *
 * A job's failure cancels the scope, unless it is a `supervisor`. Either way
 * the failure goes to the job's `result()` if asked for, or else to `onError`.
 * Once cancelled, the scope finishes with its last job, and `launch` throws.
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
 */
export function createScope(options?: ScopeOptions): OwnedScope {
  const root = new Root(checkScopeOptions("createScope", options), options);
  root.endWhenCancelled();
  return Object.assign(root.toScope(), {
    join: (options?: WaitOptions): Promise<void> =>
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
