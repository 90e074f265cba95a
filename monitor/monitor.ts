import {
  checkOptionalFunction,
  checkOptions,
  checkPositive,
} from "../_core/check.ts";
import type { Operator } from "../flow/types.ts";
import { monitored, type StartReporter } from "./_monitored.ts";
import { createPrinter } from "./_printer.ts";
import { Reporter } from "./_reporter.ts";
import type { MonitorOptions, MonitorReport } from "./types.ts";

/**
 * Watches every stage before it, separately for each collection, and reports how
 * long each has worked and waited. It changes no value, order, time or error,
 * wherever it stands: a `buffer` after it still fuses with one before it.
 *
 * It calls `listener` with a report every second, and once more before the
 * collection settles, however that ends. The listener is not awaited, and what it
 * throws is reported as an uncaught error. With no listener, the reports are
 * printed to standard error as a table. A terminal redraws it in place.
 *
 * Its timers do not keep a process alive. So if a flow waits for a promise that
 * nothing can settle, the process may exit before any report. A flow that is too
 * busy for a timer to fire reports between its values.
 *
 * @example Find the slow stage
 * ```ts
 * import { type Context, delay, map, range } from "@coldflow/flow";
 * import { monitor } from "@coldflow/flow/monitor";
 * import { runTest } from "@coldflow/flow/testing";
 * import { assertEquals } from "@std/assert";
 *
 * const enrich = (n: number, ctx: Context) => delay(100, ctx).then(() => n);
 * let slowest = "";
 *
 * await runTest(() =>
 *   range(0, 50).pipe(
 *     map(enrich),
 *     monitor((report) => slowest = report.bottleneck.name),
 *   ).collect()
 * );
 *
 * assertEquals(slowest, "map(enrich)");
 * ```
 *
 * @category Monitoring
 */
export function monitor<T>(
  listener?: (report: MonitorReport) => unknown,
  options?: MonitorOptions,
): Operator<T> {
  checkOptionalFunction("monitor", "listener", listener);
  checkOptions("monitor", options);
  const { every = 1000 } = options ?? {};
  checkPositive("monitor", "every", every);

  const startReporter: StartReporter = (source) =>
    new Reporter(source, listener ?? createPrinter(), every);
  return (source) => monitored(source, startReporter);
}
