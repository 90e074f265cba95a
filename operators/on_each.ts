import type { Operator } from "../flow/types.ts";
import { checkFunction } from "../scope/_check.ts";
import type { Callback } from "../scope/context.ts";
import { callback, stage } from "./_stage.ts";

/**
 * Calls `action` with each value, and waits for it before passing the value on.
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
 */
export function onEach<T>(action: Callback<T>): Operator<T> {
  checkFunction("onEach", "action", action);
  return stage((downstream, task) =>
    callback(action, task, (_, value) => downstream(value))
  );
}
