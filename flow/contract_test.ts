// deno-fmt-ignore-file
/** Holds every builder whose values come from someone else to three rules. */
import { EventEmitter } from "node:events";
import { PassThrough } from "node:stream";
import { test } from "node:test";
import { assertEquals, assertRejects, assertStrictEquals } from "@std/assert";
import * as f from "@coldflow/flow";
import { Subject } from "rxjs";
import { collectGarbage } from "../tests/support/gc.ts";
import { settle } from "../tests/support/harness.ts";
import { withStorage } from "../tests/support/storage.ts";

type Fed = [flow: f.Flow<unknown>, give: (value: object) => unknown];

/** A builder on top of a channel. */
const fed = (build: (channel: f.Channel<object>, scope: f.Scope) => f.Flow<unknown>) => (scope: f.Scope): Fed => {
  const channel = new f.Channel<object>({ capacity: 8 });
  return [build(channel, scope), (value) => channel.trySend(value)];
};
const on = <T>(make: () => T, use: (it: T) => Fed) => (): Fed => use(make());
const state = () => new f.MutableStateFlow({});
const lazily = { started: "lazily" } as const;

const BUILDERS: Record<string, (scope: f.Scope) => Fed> = {
  flow: fed((it) => f.flow((ctx) => f.receiveAsFlow(it).collect(ctx.emit, ctx))),
  channelFlow: fed((it) => f.channelFlow((p) => f.receiveAsFlow(it).collect((value) => p.send(value), p))),
  callbackFlow: on(() => new EventEmitter(), (it) => [f.callbackFlow((p) => (it.on("x", p.trySend), p.awaitClose())), (value) => it.emit("x", value)]),
  receiveAsFlow: fed(f.receiveAsFlow),
  consumeAsFlow: fed(f.consumeAsFlow),
  "from a channel": fed((it) => f.from(it)),
  "from an iterator": fed((it) => f.from(it.values())),
  "from a flow's iterator": fed((it) => f.from(f.receiveAsFlow(it).values())),
  fromAsync: fed((it) => f.fromAsync(() => Promise.resolve(it))),
  "from a web stream": on(() => new TransformStream(), (it) => { const writer = it.writable.getWriter(); return [f.from(it.readable), (value) => writer.write(value)]; }),
  "from a Node stream": on(() => new PassThrough({ objectMode: true }), (it) => [f.from(it), (value) => it.push(value)]),
  "from an Observable": on(() => new Subject(), (it) => [f.from(it), (value) => it.next(value)]),
  "fromEvent of an emitter": on(() => new EventEmitter(), (it) => [f.fromEvent(it, "x"), (value) => it.emit("x", value)]),
  "fromEvent of a target": on(() => new EventTarget(), (it) => [f.fromEvent(it, "x"), (detail) => it.dispatchEvent(new CustomEvent("x", { detail }))]),
  MutableSharedFlow: on(() => new f.MutableSharedFlow(), (it) => [it, (value) => it.emit(value)]),
  MutableStateFlow: on(state, (it) => [it.pipe(f.drop(1)), (value) => it.value = value]),
  deriveState: on(state, (it) => [f.deriveState([it], (value) => value).pipe(f.drop(1)), (value) => it.value = value]),
  share: fed((it) => f.receiveAsFlow(it).pipe(f.share())),
  shareIn: fed((it, scope) => f.receiveAsFlow(it).pipe(f.shareIn(scope, lazily))),
  stateIn: fed((it, scope) => f.receiveAsFlow(it).pipe(f.stateIn(scope, { ...lazily, initial: {} }), f.drop(1))),
  produceIn: fed((it, scope) => f.consumeAsFlow(f.receiveAsFlow(it).pipe(f.produceIn(scope)))),
  broadcastIn: fed((it, scope) => f.consumeAsFlow(f.receiveAsFlow(it).pipe(f.broadcastIn(scope, { capacity: 1 })).subscribe())),
};

for (const [name, build] of Object.entries(BUILDERS)) {
  test(`${name} calls its collector in the collector's async context`, () => withStorage(async (storage) => {
    await using scope = f.createScope();
    const [flow, give] = storage.run("owner", () => build(scope));
    const seen = storage.run("own", () => flow.pipe(f.map(() => storage.getStore()), f.take(3), f.toArray()));
    for (let n = 0; n < 3; n++) {
      await settle();
      storage.run("publisher", () => give({}));
    }

    assertEquals(await seen, ["own", "own", "own"]);
  }));

  test(`${name} rejects with any reason, and delivers nothing that an earlier abort listener gives`, async () => {
    for (const reason of [new Error("Shutdown"), 0, null]) {
      await using scope = f.createScope();
      const [flow, give] = build(scope);
      const controller = new AbortController();
      const seen: unknown[] = [];
      controller.signal.addEventListener("abort", () => Promise.resolve(give({})).catch(() => {}));
      const collecting = flow.collect((value) => seen.push(value), controller);
      await settle();
      controller.abort(reason);

      assertStrictEquals(await assertRejects(() => collecting), reason);
      assertEquals(seen, []);
    }
  });
}

test("no builder but a state keeps a value that it has passed on", async () => {
  await using scope = f.createScope();
  // Twice, as a collector that scans the stack may keep one value by chance.
  const given = [...Object.entries(BUILDERS), ...Object.entries(BUILDERS)].map(([name, build]) => {
    const [flow, give] = build(scope);
    flow.pipe(f.launchIn(scope));
    return { name, give, value: new WeakRef({}) };
  });
  await settle();
  given.forEach((it) => it.give((it.value = new WeakRef({})).deref()!));
  await settle();
  await collectGarbage();

  const keepers = given.filter(({ value }) => value.deref()).map(({ name }) => name);
  assertEquals(keepers.filter((name, index) => keepers.indexOf(name) < index), ["MutableStateFlow", "deriveState", "stateIn"]);
});
