import { test } from "node:test";
import * as rx from "rxjs";
import { assertEquals, assertStrictEquals, assertThrows } from "@std/assert";
import { flowOf, from, range, toArray, toObservable } from "@coldflow/flow";
import { failureOf, Probe } from "../tests/support/bridge_probes.ts";
import { failing } from "../tests/support/sample_flows.ts";
import { captureReports, settle } from "../tests/support/harness.ts";

const boom = new Error("boom");

function recorder(log: unknown[]) {
  return {
    next: (value: unknown) => log.push(value),
    error: (error: unknown) => log.push({ error }),
    complete: () => log.push("complete"),
  };
}

test("toObservable() collects at once for each subscriber", () => {
  const log: unknown[] = [];
  const observable = flowOf(1, 2).pipe(toObservable());
  observable.subscribe(recorder(log));
  rx.from(observable).subscribe(recorder(log));
  assertEquals(log, [1, 2, "complete", 1, 2, "complete"]);
});

test("toObservable() passes on a failure, even of undefined", async () => {
  const log: unknown[] = [];
  failing(undefined, 1).pipe(toObservable()).subscribe(recorder(log));
  await settle();
  assertEquals(log, [1, { error: undefined }]);
});

test("toObservable() cancels the flow in silence on unsubscribe", async () => {
  using reports = captureReports();
  const log: unknown[] = [];
  const probe = new Probe(1, () => {});
  const subscription = probe.flow.pipe(toObservable()).subscribe(recorder(log));
  await settle();
  subscription.unsubscribe();
  subscription.unsubscribe();
  await settle();
  assertEquals([log, probe.cleanups, reports.errors], [[0], 1, []]);
});

test("toObservable() lets RxJS stop an endless synchronous flow", () => {
  const log: unknown[] = [];
  rx.from(range(0, Infinity).pipe(toObservable())).pipe(rx.take(2))
    .subscribe(recorder(log));
  assertEquals(log, [0, 1, "complete"]);
});

test("toObservable() reports the failures that no observer can take", async () => {
  using reports = captureReports();
  const log: unknown[] = [];
  failing("unheard").pipe(toObservable()).subscribe();
  await settle();
  new Probe(0, () => Promise.reject("cleanup")).flow.pipe(toObservable())
    .subscribe(recorder(log)).unsubscribe();
  await settle();
  flowOf(1, 2).pipe(toObservable()).subscribe((n) => {
    throw n;
  });
  assertEquals([reports.errors, log], [["unheard", "cleanup", 1, 2], []]);
});

test("toObservable() answers to a Symbol.observable that a polyfill adds", () => {
  const key = Symbol("observable");
  Object.assign(Symbol, { observable: key });
  try {
    const observable = flowOf(1).pipe(toObservable());
    assertStrictEquals(Reflect.get(observable, key)(), observable);
    assertStrictEquals(Reflect.get(observable, "@@observable")(), observable);
  } finally {
    Reflect.deleteProperty(Symbol, "observable");
  }
});

test("toObservable() keeps its backpressure on the way back", async () => {
  const observable = range(0, 9).pipe(toObservable());
  const back = from(observable, { capacity: 1 });
  await back.collect(settle);
  assertEquals((await back.pipe(toArray())).length, 9);
});

test("toObservable() checks the observer", () => {
  const observable = flowOf(1).pipe(toObservable());
  assertThrows(() => observable.subscribe(1 as never), TypeError, "observer");
});

test("RxJS's from() takes a flow as it is", async () => {
  const probe = new Probe(Infinity, () => {});
  const two = rx.from(probe.flow).pipe(rx.take(2), rx.toArray());
  assertEquals(await rx.lastValueFrom(two), [0, 1]);
  await settle();
  assertEquals(probe.cleanups, 1);

  const failed = rx.lastValueFrom(rx.from(failing(boom, 1)));
  assertStrictEquals(await failureOf(failed), boom);
});
