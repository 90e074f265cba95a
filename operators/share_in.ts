import { checkCount, checkOptions } from "../_core/check.ts";
import { checkFlow, type Flow, run } from "../flow/_flow.ts";
import { SharedFlow } from "../flow/hot/shared_flow.ts";
import { coroutineOf } from "../scope/_coroutine.ts";
import type { Scope } from "../scope/types.ts";
import { checkStarted, sharingBuffer, startSharing } from "./_sharing.ts";
import type { SharingStarted } from "./while_subscribed.ts";

/** Options for {@linkcode shareIn}. */
export interface ShareInOptions {
  /** When the upstream runs. */
  readonly started: SharingStarted;
  /** How many of the latest values a new collector gets first. 0 by default. */
  readonly replay?: number | undefined;
}

/**
 * Collects the flow once, in `scope`, for any number of collectors. It buffers
 * 64 values, or `replay` if more. The shared flow never completes, and a failure
 * of the upstream fails the scope; `share` passes both on.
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
