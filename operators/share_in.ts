import { checkCount, checkOptions } from "../_core/check.ts";
import { checkFlow, type Flow, run } from "../flow/_flow.ts";
import { SharedFlow } from "../flow/hot/shared_flow.ts";
import { coroutineOf } from "../scope/_coroutine.ts";
import type { Scope } from "../scope/types.ts";
import { checkStarted, sharingBuffer, startSharing } from "./_parts/sharing.ts";
import type { SharingStarted } from "./while_subscribed.ts";

/**
 * Options for {@linkcode shareIn}.
 *
 * @category Sharing and state
 */
export interface ShareInOptions {
  /** When the upstream runs. */
  readonly started: SharingStarted;
  /**
   * How many of the latest values a new collector gets first.
   *
   * @default {0}
   */
  readonly replay?: number | undefined;
}

/**
 * Collects the flow once, in `scope`, for any number of collectors. It buffers
 * 64 values, or `replay` if that is more.
 *
 * The shared flow never completes, and a failure of the upstream fails the
 * scope. If collectors must see the end or the failure, use `share`.
 *
 * It does the work of `shareReplay` and `connectable` in RxJS.
 *
 * @throws {Error} If `scope` has finished.
 *
 * @example One run for two collectors
 * ```ts
 * import { createScope, first, interval, shareIn } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * await using app = createScope();
 * const ticks = interval(1).pipe(shareIn(app, { started: "lazily" }));
 * const values = await Promise.all([ticks.pipe(first()), ticks.pipe(first())]);
 *
 * assertEquals(values, [0, 0]);
 * ```
 *
 * @category Sharing and state
 */
export function shareIn<T>(
  scope: Scope,
  options: ShareInOptions,
): (source: Flow<T>) => SharedFlow<T> {
  const owner = coroutineOf("shareIn", scope);
  checkOptions("shareIn", options);
  checkStarted("shareIn", options?.started);
  const { started, replay = 0 } = options;
  checkCount("shareIn", "replay", replay);
  return (source) => {
    checkFlow("pipe", "the source", source);
    const buffer = sharingBuffer<T>(replay);
    startSharing(owner.child("shareIn"), started, {
      subscribers: buffer.subscribers,
      collect: (task) => run(source, (value) => buffer.emit(value, task), task),
      reset: () => buffer.resetReplayCache(),
    });
    return new SharedFlow("shareIn", buffer);
  };
}
