import { badArgument, checkFunction } from "../_core/check.ts";
import type { StageName } from "../_core/stage.ts";
import { after, noop } from "../_core/step.ts";
import { runBlock } from "../flow/_safe_collector.ts";
import { type HotSource, hotSources } from "../flow/hot/_hot_source.ts";
import { SharedFlow } from "../flow/hot/shared_flow.ts";
import type { Emitter } from "../flow/types.ts";

/**
 * Runs `action` for each new collector of a shared flow. The collector is
 * already subscribed, so it misses nothing that is emitted while `action` runs.
 * It gets the values that `action` emits first.
 *
 * @throws {TypeError} If the source is not a `SharedFlow`. Use `onStart` for a
 * cold flow.
 *
 * @example Listen, then ask
 * ```ts
 * import { first, MutableSharedFlow, onSubscription } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const replies = new MutableSharedFlow<string>({ extraBuffer: 1 });
 * const reply = replies.pipe(
 *   onSubscription((ctx) => replies.emit("pong", ctx)),
 *   first(),
 * );
 *
 * assertEquals(await reply, "pong");
 * ```
 *
 * @category Sharing and state
 */
export function onSubscription<T>(
  action: (emitter: Emitter<T>) => unknown,
): (source: SharedFlow<T>) => SharedFlow<T> {
  checkFunction("onSubscription", "action", action);
  const name: StageName = ["onSubscription", action];
  return (source) => {
    const hotSource = hotSources.get(source) as HotSource<T> | undefined ??
      badArgument(
        "onSubscription",
        "the source",
        "a SharedFlow (use onStart for a cold flow)",
        source,
      );
    return new SharedFlow<T>(name, {
      get replayCache(): T[] {
        return hotSource.replayCache;
      },
      run: (sink, task, next = noop) =>
        hotSource.run(
          sink,
          task,
          () => after(runBlock(name, action, sink, task), next),
        ),
    });
  };
}
