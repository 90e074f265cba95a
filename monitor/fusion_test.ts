/** A monitor stands between stages that look at what kind of flow their source is. */
import { test } from "node:test";
import { assertEquals } from "@std/assert";
import * as f from "@coldflow/flow";
import { monitor, type MonitorReport, named } from "@coldflow/flow/monitor";
import { runTest } from "@coldflow/flow/testing";

const quiet = monitor<number>(() => {});
const WATCHERS: Record<string, f.Operator<number>> = {
  "a monitor": quiet,
  "named()": named("stage"),
  "two monitors and named()": (source) =>
    source.pipe(quiet, named("stage"), quiet),
};

const burst = f.callbackFlow<number>(({ trySend, close }) => {
  for (let n = 0; n < 1000; n++) trySend(n);
  close();
});

const valuesOf = ({ stages }: MonitorReport) =>
  stages.map(({ name, values }) => `${name} ${values}`);

for (const [name, watcher] of Object.entries(WATCHERS)) {
  test(`buffer() and conflate() fuse through ${name}`, async () => {
    const watched = burst.pipe(watcher);

    assertEquals(await watched.pipe(f.buffer(Infinity), f.count()), 1000);
    assertEquals(await watched.pipe(f.conflate(), f.toArray()), [0, 999]);
    assertEquals(await watched.pipe(f.count()), 65);
  });

  test(`produceIn() takes the capacity of a buffer before ${name}`, () =>
    runTest(async (test) => {
      let emitted = 0;
      using _channel = f.range(0, 99).pipe(
        f.onEach(() => emitted++),
        f.buffer(2),
        watcher,
        f.produceIn(test),
      );
      await f.delay(1);

      assertEquals(emitted, 3);
    }));

  test(`onSubscription() accepts a shared flow through ${name}`, async () => {
    const shared = new f.MutableSharedFlow<number>({ replay: 1 });
    shared.tryEmit(1);
    const greeted = f.onSubscription<number>(({ emit }) => emit(0))(
      shared.pipe(watcher) as f.SharedFlow<number>,
    );

    assertEquals(greeted.replayCache, [1]);
    assertEquals(await greeted.pipe(f.take(2), quiet, f.toArray()), [0, 1]);
  });
}

test("a monitor before onSubscription() reports on the shared flow", async () => {
  let last!: MonitorReport;
  const watched = new f.MutableStateFlow(1).pipe(monitor((it) => last = it));
  await (watched as f.SharedFlow<number>).pipe(
    f.onSubscription(() => {}),
    f.first(),
  );

  assertEquals(valuesOf(last), ["MutableStateFlow 1", "collector 1"]);
});

test("monitors on both sides of a fused buffer each see the stages before them", async () => {
  const reports: MonitorReport[] = [];
  const watch = monitor<number>((it) => reports.push(it), { every: Infinity });
  await f.range(0, 3).pipe(
    f.flatMapMerge((n) => f.flowOf(n, n), { concurrency: 2 }),
    watch,
    named("first"),
    f.buffer(1),
    watch,
  ).collect();

  const before = ["range 3", "flatMapMerge 6", "flowOf 6"];
  assertEquals(reports.map(valuesOf), [
    [...before, "collector 6"],
    [...before, "first 6", "buffer 6", "collector 6"],
  ]);
});

test("a stage is blocked while the channel of produceIn() is full, and its last report comes before the end", () =>
  runTest(async (test) => {
    const reports: MonitorReport[] = [];
    const channel = f.range(0, 5).pipe(
      f.buffer(2),
      monitor((it) => reports.push(it)),
      f.produceIn(test),
    );
    await f.delay(1500);
    await f.consumeAsFlow(channel).collect();

    assertEquals(
      reports.map(({ done, stages: [, it] }) => [done, it.values, it.blocked]),
      [[false, 2, 1000], [true, 5, 1500]],
    );
    assertEquals(reports[0].stages[1].queued, 2);
    assertEquals(reports[0].bottleneck.name, "collector");
  }));
