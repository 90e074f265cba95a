/** Runs both sides of "What differs" in `docs/rxjs.md`. */
import { test } from "node:test";
import * as lib from "@coldflow/flow";
import { runTest } from "@coldflow/flow/testing";
import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import * as rx from "rxjs";

const slow = () => lib.delay(10);

test("a slow or async consumer holds the producer back only here", () =>
  runTest(async (t) => {
    const made: number[] = [];
    const note = () => void made.push(t.now);
    rx.range(0, 3).pipe(rx.tap(note), rx.concatMap(slow)).subscribe();
    rx.range(0, 3).pipe(rx.tap(note)).subscribe(slow);
    assertEquals(made.splice(0), [0, 0, 0, 0, 0, 0]);
    await lib.range(0, 3).pipe(lib.onEach(note)).collect(slow);
    assertEquals(made, [0, 10, 20]);
  }));

test("a callback's second argument is an index there, and a context here", async () => {
  assertEquals(
    await rx.firstValueFrom(rx.of("a").pipe(rx.map((_, it) => it))),
    0,
  );
  assertEquals(
    await lib.flowOf("a").pipe(
      lib.map((_, it) => it.signal.aborted),
      lib.first(),
    ),
    false,
  );
});

test("stopping and switching wait for cleanup only here", () =>
  runTest(async (t) => {
    const log: unknown[] = [];
    const start = () => log.push(t.now);
    const theirs = rx.NEVER.pipe(
      rx.tap({ subscribe: start }),
      rx.finalize(slow),
    );
    rx.of(1, 2).pipe(rx.switchMap(() => theirs)).subscribe({
      error: start,
      complete: start,
    }).unsubscribe();
    assertEquals(log.splice(0), [0, 0]);

    const ours = lib.timer(Infinity).pipe(
      lib.onStart(start),
      lib.onCompletion(slow),
    );
    const signal = AbortSignal.timeout(100);
    await assertRejects(() =>
      lib.flowOf(1, 2).pipe(
        lib.flatMapLatest(() => ours),
        lib.toArray({ signal }),
      )
    );
    assertEquals([log, t.now], [[0, 10], 110]);
  }));

test("a consumer that throws stops the source only here", () =>
  runTest(async (t) => {
    const seen: number[] = [];
    const reported: unknown[] = [];
    const consume = (n: number) => {
      throw seen.push(n);
    };
    rx.config.onUnhandledError = (error) => reported.push(error);
    rx.of(1, 2).subscribe(consume);
    await t.advance(1);
    rx.config.onUnhandledError = null;
    assertEquals([seen.splice(0), reported], [[1, 2], [1, 2]]);
    await assertRejects(() => lib.flowOf(1, 2).collect(consume));
    assertEquals(seen, [1]);
  }));

test("concurrency has no limit there, and must be stated here", () => {
  let started = 0;
  rx.range(0, 100).pipe(rx.mergeMap(() => (started++, rx.NEVER))).subscribe();
  assertEquals(started, 100);
  assertThrows(
    () => lib.flatMapMerge(lib.flowOf, undefined as never),
    TypeError,
    "concurrency",
  );
});

test("a subject calls its observers at once, and a shared flow in a microtask", () =>
  runTest(async (t) => {
    const log: string[] = [];
    const [theirs, ours] = [new rx.Subject(), new lib.MutableSharedFlow()];
    theirs.subscribe(() => log.push("theirs"));
    t.background.launch((ctx) => ours.collect(() => log.push("ours"), ctx));
    const emitting = ours.emit(0);
    theirs.next(0);
    assertEquals(log, ["theirs"]);
    await emitting;
    assertEquals(log, ["theirs", "ours"]);
  }));
