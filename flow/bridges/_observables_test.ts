import { test } from "node:test";
import * as rx from "rxjs";
import { derived, readonly, writable } from "svelte/store";
import { assertEquals, assertRejects, assertStrictEquals } from "@std/assert";
import {
  first,
  flatMapConcat,
  flowOf,
  from,
  type Observer,
  take,
  toArray,
} from "@coldflow/flow";
import { failureOf } from "../../tests/support/bridge_probes.ts";
import { settle } from "../../tests/support/harness.ts";

const boom = new Error("boom");

/** A collector that is busy for a moment after each value. */
function slowly<T>(seen: T[]): (value: T) => Promise<void> {
  return (value) => Promise.resolve(void seen.push(value));
}

test("from() subscribes to an Observable for each collection", async () => {
  let count = 0;
  const source = from(rx.defer(() => rx.of(++count)));
  assertEquals(count, 0);
  assertEquals(await source.pipe(toArray()), [1]);
  assertEquals(await source.pipe(toArray()), [2]);
});

test("from() gives an Observable's backlog before its error", async () => {
  const seen: number[] = [];
  const source = rx.concat(rx.of(1, 2, 3), rx.throwError(() => boom));
  assertStrictEquals(await failureOf(from(source).collect(slowly(seen))), boom);
  assertEquals(seen, [1, 2, 3]);
});

test("from() unsubscribes on an early stop, and at once on abort", async () => {
  const subject = new rx.Subject<number>();
  const stopped = from(subject).pipe(first());
  subject.next(1);
  assertEquals([await stopped, subject.observed], [1, false]);

  const controller = new AbortController();
  const aborted = from(subject).collect(undefined, controller);
  controller.abort(boom);
  assertEquals(subject.observed, false);
  assertStrictEquals(await failureOf(aborted), boom);
});

test("from() throws what an Observable's teardown throws", async () => {
  const source = new rx.Observable((subscriber) => {
    subscriber.next(1);
    return () => {
      throw boom;
    };
  });
  await assertRejects(() => from(source).pipe(first()), Error, "boom");
});

test("from() needs no buffer for an Observable if the collector keeps up", async () => {
  const all = await from(rx.range(0, 5000), { capacity: 1 }).pipe(toArray());
  assertEquals(all.length, 5000);
});

test("from() fails after 1024 waiting values of an Observable", async () => {
  const seen: number[] = [];
  await assertRejects(
    () => from(rx.range(0, 5000)).collect(slowly(seen)),
    Error,
    "Cannot keep up with an Observable: its buffer of 1024 is full",
  );
  assertEquals(seen.length, 1025);
});

test("from() drops an Observable's values as it is told to", async () => {
  const kept = { dropOldest: [0, 4, 5], dropLatest: [0, 1, 2] };
  for (const overflow of ["dropOldest", "dropLatest"] as const) {
    for (const input of [rx.range(0, 6), () => rx.range(0, 6)]) {
      const seen: number[] = [];
      await from(input, { capacity: 2, overflow }).collect(slowly(seen));
      assertEquals(seen, kept[overflow]);
    }
  }
});

test("from() prefers the interop method to an object's own subscribe", async () => {
  const store = {
    subscribe(): never {
      throw boom;
    },
    "@@observable": () => rx.of(1),
  };
  assertEquals(await from(store).pipe(toArray()), [1]);
});

test("from() knows a Symbol.observable that a polyfill adds", async () => {
  const key = Symbol("observable");
  Object.assign(Symbol, { observable: key });
  try {
    const source = from({ [key]: () => rx.of(1) } as never);
    assertEquals(await source.pipe(toArray()), [1]);
  } finally {
    Reflect.deleteProperty(Symbol, "observable");
  }
});

test("from() stops a web Observable by signal, even inside subscribe", async () => {
  let made = 0;
  const endless = {
    subscribe(observer: Observer<number>, options?: { signal: AbortSignal }) {
      while (!options!.signal.aborted) observer.next(made++);
    },
  };
  assertEquals(await from(endless).pipe(take(2), toArray()), [0, 1]);
  assertEquals(made, 2);
});

test("from() gives a web Observable the reason of an abort", async () => {
  let signal!: AbortSignal;
  const silent = {
    subscribe(_: unknown, options?: { signal: AbortSignal }) {
      signal = options!.signal;
    },
  };
  const controller = new AbortController();
  const done = from(silent).collect(undefined, controller);
  controller.abort(boom);
  assertStrictEquals(signal.reason, boom);
  assertStrictEquals(await failureOf(done), boom);
});

test("an Observable that a callback returns after an abort is not started", async () => {
  let starts = 0;
  const inner = rx.defer(() => rx.of(++starts));
  const source = flowOf(1).pipe(
    flatMapConcat(() => settle().then(() => inner)),
  );
  const controller = new AbortController();
  const aborted = source.pipe(toArray(controller));
  controller.abort(boom);
  assertStrictEquals(await failureOf(aborted), boom);
  assertEquals(await source.pipe(toArray()), [1]);
});

test("from() reads a Svelte store, and then lets go of it", async () => {
  let isLive = false;
  const store = writable(1, () => (isLive = true, () => isLive = false));
  for (const view of [store, readonly(store), derived(store, (n) => n)]) {
    store.set(1);
    const done = from(view).pipe(take(3), toArray());
    store.set(2);
    store.set(3);
    assertEquals([await done, isLive], [[1, 2, 3], false]);
  }
});

test("from() hears the end of a plain object that takes an observer or a function", async () => {
  const source = {
    subscribe(given: Partial<Observer<number>> | ((n: number) => void)) {
      const observer = typeof given === "function" ? { next: given } : given;
      observer.next?.(1);
      observer.complete?.();
    },
  };
  assertEquals(await from<number>(source).pipe(toArray()), [1]);
});
