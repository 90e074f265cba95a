/**
 * Shows which stage of a running flow is slow or stuck. Put {@linkcode monitor}
 * at the end of a pipe. It prints a table of the stages before it, or gives
 * each report to your function.
 *
 * ```ts
 * import { type Context, delay, map, range } from "@coldflow/flow";
 * import { monitor } from "@coldflow/flow/monitor";
 *
 * const enrich = (id: number, ctx: Context) => delay(10, ctx).then(() => id);
 *
 * await range(0, 10).pipe(
 *   map(enrich),
 *   monitor((report) => console.log(report.bottleneck.name)), // map(enrich)
 * ).collect();
 * ```
 *
 * A stage is named after its operator and its function. {@linkcode named} gives
 * it a name of your own.
 *
 * @module
 */

export * from "./monitor.ts";
export * from "./named.ts";
export * from "./types.ts";
