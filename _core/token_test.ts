import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import process from "node:process";
import { test } from "node:test";
import { assertEquals, assertRejects } from "@std/assert";
import * as f from "@coldflow/flow";
import { collectGarbage } from "../tests/support/gc.ts";
import { inFakeTime, settle } from "../tests/support/harness.ts";
import { assertLeavesNothing } from "../tests/support/leaks.ts";
import { signalTokens } from "./context.ts";

test("thousands of requests share one signal with no warning, and its abort reaches a body", async () => {
  const warnings: Error[] = [];
  const onWarning = (warning: Error) =>
    warning.name.startsWith("MaxListeners") && warnings.push(warning);
  const server = createServer((_, response) => response.write("a start"))
    .listen(0, "127.0.0.1");
  await once(server, "listening");
  process.on("warning", onWarning);
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const controller = new AbortController();
  // A `Request` listens as `fetch` does. These stay alive, as if never collected.
  const requests: Request[] = [];
  const reading = f.range(0, 3000).pipe(
    f.map((n, ctx) =>
      n < 2999 ? void requests.push(new Request(url, ctx)) : fetch(url, ctx)
    ),
    f.filterNotNullish(),
  ).collect((response) => {
    const body = response.text();
    controller.abort("Enough");
    return body;
  }, controller);

  assertEquals(await assertRejects(() => reading), "Enough");
  server.closeAllConnections();
  server.close();
  await settle();
  process.off("warning", onWarning);
  assertEquals(warnings, []);
});

test("a cancellation has reached every job before any listener hears of it", async () => {
  const app = f.createScope();
  const seen: unknown[] = [];
  app.launch((ctx) => {
    ctx.signal.addEventListener("abort", () => seen.push(sibling.isActive));
    return f.delay(Infinity, ctx);
  });
  const sibling = app.launch((ctx) => f.delay(Infinity, ctx));
  await app[Symbol.asyncDispose]();

  assertEquals(seen, [false]);
});

test("an earlier abort listener can neither emit, nor start work, nor slip a value past takeUntil", async () => {
  const controller = new AbortController();
  const target = new EventTarget();
  const seen: unknown[] = [];
  let emitter!: f.Emitter<string>;
  controller.signal.addEventListener("abort", () => {
    emitter.emit("emitted");
    f.flowOf("started").collect((it) => seen.push(it), emitter).catch(() => {});
    target.dispatchEvent(new Event("x"));
  });
  const outcomes = Promise.allSettled([
    f.fromEvent(target, "x").pipe(f.takeUntil(controller.signal)).collect((
      it,
    ) => seen.push(it)),
    f.flow<string>((ctx) => f.delay(Infinity, emitter = ctx)).collect(
      (it) => seen.push(it),
      controller,
    ),
  ]);
  controller.abort();

  assertEquals((await outcomes).map(({ status }) => status), [
    "fulfilled",
    "rejected",
  ]);
  assertEquals(seen, []);
});

test("signals that were waited on and aborted are freed", () =>
  assertLeavesNothing(async (track) => {
    const controller = new AbortController();
    const waiting = f.delay(Infinity, { signal: track(controller.signal) });
    controller.abort("Enough");
    assertEquals(await assertRejects(() => waiting), "Enough");
  }));

test("an abort leaves no entry in the table of signals", async () => {
  const controller = new AbortController();
  const waiting = f.delay(Infinity, controller);
  assertEquals(signalTokens.has(controller.signal), true);
  controller.abort("Enough");
  await assertRejects(() => waiting);

  assertEquals(signalTokens.has(controller.signal), false);
});

test("a promise that stays pending gets one reaction, which keeps no collection", async () => {
  const shutdown = new Promise(() => {});
  let reactions = 0;
  shutdown.then = (
    ...handlers
  ) => (reactions++, Reflect.apply(Promise.prototype.then, shutdown, handlers));
  const signals: WeakRef<object>[] = [];
  for (let n = 0; n < 10; n++) {
    await f.flow((ctx) => signals.push(new WeakRef(ctx.signal))).pipe(
      f.takeUntil(f.from(shutdown)),
    ).collect();
  }
  await collectGarbage();

  assertEquals([reactions, signals.filter((it) => it.deref()).length], [1, 0]);
});

test("a single wait that is negative is already due", () =>
  inFakeTime(async (now) => {
    await f.delay(-5);
    assertEquals(await f.timer(-Infinity).pipe(f.first()), 0);
    assertEquals(await f.select([f.onTimeout(-5, () => "due")]), "due");
    assertEquals(await f.flowOf(1, 2).pipe(f.debounce(() => -5), f.toArray()), [
      1,
      2,
    ]);
    await assertRejects(
      () => f.withTimeout(-5, () => "started"),
      f.TimeoutError,
    );
    await f.scope((s) =>
      f.consume(f.ticker(s, 100, { initialDelay: -5 }), (it) => it.receive())
    );

    assertEquals(now(), 0);
  }));
