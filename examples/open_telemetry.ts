/**
 * Metrics and spans for a flow, with OpenTelemetry. Register a context manager,
 * such as `AsyncLocalStorageContextManager`, or no span will have a parent.
 */

import {
  type Context,
  from,
  isCancellation,
  type Operator,
  transform,
} from "@coldflow/flow";
import { monitor, type MonitorReport } from "@coldflow/flow/monitor";
import { type Meter, SpanStatusCode, type Tracer } from "@opentelemetry/api";

/**
 * Put `measure(meter, "import")` where you would put `monitor()`. A report has
 * totals, so this adds what is new in each report to a counter. Stages with the
 * same name are summed, and `named` tells them apart.
 */
export function measure<T>(meter: Meter, pipeline: string): Operator<T> {
  const counters = [
    ["values", meter.createCounter("flow.values")],
    ["working", meter.createCounter("flow.working", { unit: "ms" })],
    ["starved", meter.createCounter("flow.starved", { unit: "ms" })],
    ["blocked", meter.createCounter("flow.blocked", { unit: "ms" })],
  ] as const;

  function createListener() {
    const counted = new Map<string, number>();
    return ({ stages }: MonitorReport) => {
      for (const stage of new Set(stages.map(({ name }) => name))) {
        const rows = stages.filter(({ name }) => name === stage);
        for (const [field, counter] of counters) {
          const key = `${field} ${stage}`;
          const before = counted.get(key) ?? 0;
          const total = rows.reduce((sum, row) => sum + row[field], 0);
          if (total <= before) continue;
          counter.add(total - before, { pipeline, stage });
          counted.set(key, total);
        }
      }
    };
  }

  // Each collection has its own totals, and so needs its own listener.
  return (source) => from(() => source.pipe(monitor(createListener())));
}

/**
 * Makes a span for one call, as in
 * `map((order, ctx) => inSpan(tracer, "save", () => save(order), ctx))`.
 */
export function inSpan<R>(
  tracer: Tracer,
  name: string,
  work: () => R | Promise<R>,
  ctx: Context,
): Promise<R> {
  return tracer.startActiveSpan(name, async (span) => {
    try {
      return await work();
    } catch (error) {
      if (!isCancellation(error, ctx)) {
        span.setStatus({ code: SpanStatusCode.ERROR, message: String(error) });
      }
      throw error;
    } finally {
      span.end();
    }
  });
}

/**
 * Opens a span for each value, and ends it when the next stage has finished with
 * that value. Spans in the sequential stages after it are children of that span.
 *
 * The span ends early if `buffer` or `mapConcurrent` takes the value over. From
 * there on, a span's parent is its own value's span, or the collection's if that
 * has one. It is never another value's. To keep all the spans of a value
 * together, do its work in one callback of `mapConcurrent`, inside one `inSpan`.
 */
export function spanEach<T>(tracer: Tracer, name: string): Operator<T> {
  return transform((value, ctx) =>
    inSpan(tracer, name, () => ctx.emit(value), ctx)
  );
}
