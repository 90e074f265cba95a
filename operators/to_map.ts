import { badArgument } from "../_core/check.ts";
import { after, type Sink } from "../_core/step.ts";
import type { WaitOptions } from "../_core/types.ts";
import { run } from "../flow/_flow.ts";
import { terminal } from "../flow/_terminal.ts";
import type { Terminal } from "../flow/types.ts";

/**
 * Resolves to the map of a flow of `[key, value]` entries. The last entry for a
 * key wins. TypeScript types `[key, value]` as a plain array, so write
 * `as const` after it, or name the types: `toMap<string, number>()`.
 *
 * @throws {TypeError} As a rejection, if a value is not an array.
 *
 * @example Index by a key
 * ```ts
 * import { flowOf, map, toMap } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const lengths = await flowOf("ant", "bird").pipe(
 *   map((word) => [word, word.length] as const),
 *   toMap(),
 * );
 *
 * assertEquals(lengths.get("bird"), 4);
 * ```
 *
 * @category Terminals
 */
export function toMap<K, V>(
  options?: WaitOptions<null>,
): Terminal<readonly [K, V], Map<K, V>> {
  return terminal("toMap", options, (source, task) => {
    const entries = new Map<K, V>();
    const add: Sink<readonly [K, V]> = (entry) => {
      if (!Array.isArray(entry)) {
        badArgument("toMap", "each value", "a [key, value] entry", entry);
      }
      entries.set(entry[0], entry[1]);
    };
    return after(run(source, add, task), () => entries);
  });
}
