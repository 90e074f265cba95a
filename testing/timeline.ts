import type { WaitOptions } from "../_core/types.ts";
import { run } from "../flow/_flow.ts";
import { terminal } from "../flow/_terminal.ts";
import type { Terminal } from "../flow/types.ts";

/**
 * What a flow did and when, in milliseconds from the start of collection.
 *
 * @category Testing
 */
export interface Timeline<T> {
  /** Each value with its time, in the form that `timed` takes. */
  readonly values: [ms: number, value: T][];
  /** When the flow ended, cleanup included. */
  readonly end: number;
  /** How the flow ended. */
  readonly status: "completed" | "failed";
  /** Present only if it failed. */
  readonly error?: unknown;
}

/**
 * A terminal that resolves to the flow's {@linkcode Timeline}, also when the
 * flow fails. It reads `Date.now`, which every fake clock moves.
 *
 * @example When things happen
 * ```ts
 * import { interval, take } from "@coldflow/flow";
 * import { runTest, timeline } from "@coldflow/flow/testing";
 * import { assertEquals } from "@std/assert";
 *
 * await runTest(async () => {
 *   assertEquals(await interval(100).pipe(take(2), timeline()), {
 *     values: [[100, 0], [200, 1]],
 *     end: 200,
 *     status: "completed",
 *   });
 * });
 * ```
 *
 * @category Testing
 */
export function timeline<T>(
  options?: WaitOptions<null>,
): Terminal<T, Timeline<T>> {
  return terminal(
    "timeline",
    options,
    async (source, task): Promise<Timeline<T>> => {
      const start = Date.now();
      const values: [number, T][] = [];
      try {
        await run(
          source,
          (value) => void values.push([Date.now() - start, value]),
          task,
        );
      } catch (error) {
        if (task.cancelled) throw error;
        return { values, end: Date.now() - start, status: "failed", error };
      }
      return { values, end: Date.now() - start, status: "completed" };
    },
  );
}
