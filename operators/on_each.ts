import { checkFunction } from "../_core/check.ts";
import type { StageName } from "../_core/stage.ts";
import type { Callback } from "../_core/types.ts";
import { run } from "../flow/_flow.ts";
import { operator } from "../flow/_operator.ts";
import type { Operator } from "../flow/types.ts";
import { callbackSink } from "./_parts/callback_sink.ts";

/**
 * Calls `action` with each value, and waits for it before passing the value on.
 * The flow keeps its type, even if `action` takes a wider one, as `console.log`
 * does.
 *
 * In RxJS, this is `tap`.
 *
 * @example Log what passes
 * ```ts
 * import { flowOf, onEach } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const log: number[] = [];
 * await flowOf(1, 2).pipe(onEach((n) => log.push(n))).collect();
 *
 * assertEquals(log, [1, 2]);
 * ```
 *
 * @category Errors and lifecycle
 */
export function onEach<T extends In, In = T>(
  action: Callback<In>,
): Operator<T> {
  checkFunction("onEach", "action", action);
  const name: StageName = ["onEach", action];
  return operator(name, (source, downstream, task) => {
    const sink = callbackSink(
      name,
      action,
      task,
      (_, value: T) => downstream(value),
    );
    return run(source, sink, task);
  });
}
