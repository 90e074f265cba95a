/** Runs `examples/open_telemetry.ts` on the real OpenTelemetry SDK. */
import { test } from "node:test";
import { context, SpanStatusCode, trace } from "@opentelemetry/api";
import { AsyncLocalStorageContextManager } from "@opentelemetry/context-async-hooks";
import {
  AggregationTemporality,
  InMemoryMetricExporter,
  MeterProvider,
  PeriodicExportingMetricReader,
} from "@opentelemetry/sdk-metrics";
import {
  BasicTracerProvider,
  InMemorySpanExporter,
  SimpleSpanProcessor,
} from "@opentelemetry/sdk-trace-base";
import { assert, assertEquals, assertRejects } from "@std/assert";
import * as f from "@coldflow/flow";
import { runTest } from "@coldflow/flow/testing";
import { inSpan, measure, spanEach } from "../examples/open_telemetry.ts";

type InSpan = <R>(
  name: string,
  work: () => Promise<R>,
  ctx: f.Context,
) => Promise<R>;

/** Runs `body` with the recipe's functions, and gives the spans that have ended. */
async function spansOf(
  body: (inSpan: InSpan, spanEach: f.Operator<number>) => Promise<unknown>,
) {
  const exporter = new InMemorySpanExporter();
  const provider = new BasicTracerProvider({
    spanProcessors: [new SimpleSpanProcessor(exporter)],
  });
  const tracer = provider.getTracer("test");
  const manager = new AsyncLocalStorageContextManager();
  context.setGlobalContextManager(manager.enable());
  try {
    await body(
      (name, work, ctx) => inSpan(tracer, name, work, ctx),
      spanEach(tracer, "value"),
    );
    await provider.forceFlush();
    return exporter.getFinishedSpans();
  } finally {
    context.disable();
    await provider.shutdown();
  }
}

test("the metrics recipe counts each value and millisecond once, over many reports and collections", async () => {
  const exporter = new InMemoryMetricExporter(
    AggregationTemporality.CUMULATIVE,
  );
  const provider = new MeterProvider({
    readers: [new PeriodicExportingMetricReader({ exporter })],
  });
  const load = () => f.delay(700);
  const measured = f.range(0, 5).pipe(
    f.map(load),
    f.map(load),
    measure(provider.getMeter("test"), "import"),
  );
  await runTest(() => Promise.all([measured.collect(), measured.collect()]));
  await provider.forceFlush();
  const { metrics } = exporter.getMetrics().at(-1)!.scopeMetrics[0];
  await provider.shutdown();

  const points = metrics.flatMap(({ descriptor, dataPoints }) =>
    dataPoints.map(({ attributes: { pipeline, stage }, value }) =>
      `${descriptor.name} ${pipeline} ${stage} ${value}`
    )
  );
  assertEquals(points.sort(), [
    "flow.blocked import map(load) 7000",
    "flow.blocked import range 14000",
    "flow.starved import collector 14000",
    "flow.starved import map(load) 7000",
    "flow.values import collector 10",
    "flow.values import map(load) 20",
    "flow.values import range 10",
    "flow.working import map(load) 14000",
  ]);
});

const STAGES: Record<
  string,
  (work: f.Callback<number, number>) => f.Operator<number>
> = {
  "map": (work) => f.map(work),
  "mapConcurrent": (work) => f.mapConcurrent(work, { concurrency: 3 }),
  "unordered mapConcurrent": (work) =>
    f.mapConcurrent(work, { concurrency: 3, ordered: false }),
  "keyed mapConcurrent": (work) =>
    f.mapConcurrent(work, { concurrency: 3, key: (n) => n % 2, buffer: 2 }),
};

for (const [name, stage] of Object.entries(STAGES)) {
  test(`a span in or after ${name} never has another value's span as its parent`, async () => {
    const valueSpans: string[] = [];
    const spans = await spansOf((inSpan, spanEach) =>
      runTest(async () => {
        await f.range(0, 12).pipe(
          spanEach,
          f.onEach((n) =>
            valueSpans[n] = trace.getActiveSpan()!.spanContext().spanId
          ),
          stage((n, ctx) =>
            inSpan(`load ${n}`, () => f.delay(n * 7 % 10).then(() => n), ctx)
          ),
        ).collect((n, ctx) => inSpan(`save ${n}`, () => f.delay(2), ctx));
        // The exporter confirms each span from a timer.
        await f.delay(1);
      })
    );

    assertEquals([spans.length, new Set(valueSpans).size], [36, 12]);
    for (const span of spans.filter((it) => it.name !== "value")) {
      const own = valueSpans[Number(span.name.split(" ")[1])];
      const parent = span.parentSpanContext?.spanId;
      assert(parent === own || (name !== "map" && !parent), span.name);
    }
  });
}

test("a failure marks its value's span, and a stop does not", async () => {
  const spans = await spansOf(async (_, spanEach) => {
    const traced = f.range(0, 5).pipe(spanEach);
    await traced.pipe(f.first());
    await assertRejects(() =>
      traced.collect(() => Promise.reject(new Error("Boom")))
    );
  });

  assertEquals(spans.map((it) => it.status), [
    { code: SpanStatusCode.UNSET },
    { code: SpanStatusCode.ERROR, message: "Error: Boom" },
  ]);
});
