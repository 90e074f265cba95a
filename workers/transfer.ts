import { badArgument } from "../_core/check.ts";
import { mark } from "./values/_transferables.ts";

/**
 * Marks an input, a result or an emitted value, so that its buffers or streams
 * are moved to the other thread and not copied. Once it is passed, returned or
 * emitted, this thread must no longer use them. It returns `value` itself.
 *
 * Mark the whole value: `transfer({ pixels }, [pixels.buffer])`. A mark on a part
 * of a value has no effect. A small `Buffer` is copied, because Node cuts many of
 * them from one pool of memory.
 *
 * @example Move a buffer
 * ```ts
 * import { first } from "@coldflow/flow";
 * import { connectFlows, serveFlows, transfer } from "@coldflow/flow/worker";
 * import { assertEquals } from "@std/assert";
 *
 * const { port1, port2 } = new MessageChannel();
 * const handlers = { measure: (bytes: Uint8Array) => [bytes.length] };
 * serveFlows(port1, handlers);
 *
 * const { measure } = connectFlows<typeof handlers>(port2);
 * const bytes = new Uint8Array(1024);
 * assertEquals(await measure(transfer(bytes, [bytes.buffer])).pipe(first()), 1024);
 * assertEquals(bytes.length, 0);
 * port1.close();
 * ```
 *
 * @throws {TypeError} If a transferable is a typed array, and not its `buffer`.
 * @category Workers
 */
export function transfer<T extends object>(
  value: T,
  transferables: readonly object[],
): T {
  if (!isObject(value)) badArgument("transfer", "value", "an object", value);
  if (!Array.isArray(transferables)) {
    badArgument("transfer", "transferables", "an array", transferables);
  }
  for (const it of transferables) {
    if (isObject(it) && !ArrayBuffer.isView(it)) continue;
    const expected =
      "an ArrayBuffer (such as bytes.buffer), a stream or a port";
    badArgument("transfer", "each transferable", expected, it);
  }
  mark(value, [...new Set(transferables)]);
  return value;
}

function isObject(value: unknown): boolean {
  return typeof value === "object" && value !== null;
}
