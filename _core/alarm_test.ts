/** What the library's timers do when the timers are swapped, coarse or late. */
import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";
import { test } from "node:test";
import * as f from "@coldflow/flow";
import { assert, assertEquals, assertRejects } from "@std/assert";
import { FakeTime } from "@std/testing/time";
import { standIn } from "../tests/support/harness.ts";
import { Alarm } from "./alarm.ts";

test("a real timer is cleared after the timers have been faked", async () => {
  const { setTimeout, clearTimeout } = globalThis;
  const pending = new Set<unknown>();
  using _set = standIn(globalThis, "setTimeout", (fire: () => void) => {
    const handle = setTimeout(fire, 60_000);
    pending.add(handle);
    return handle;
  });
  using _clear = standIn(globalThis, "clearTimeout", (handle: number) => {
    pending.delete(handle);
    clearTimeout(handle);
  });
  const scope = f.createScope();
  const job = scope.launch((ctx) => f.delay(60_000, ctx));
  {
    using _fake = standIn(globalThis, "clearTimeout", () => {});
    await job.cancelAndJoin();
  }

  assertEquals(pending.size, 0);
});

test("a fake timer is cleared after its clock has been removed", async () => {
  const time = new FakeTime();
  const job = f.createScope().launch((ctx) => f.delay(60_000, ctx));
  time.restore();

  await job.cancelAndJoin();

  assertEquals(job.status, "cancelled");
});

test("withTimeout ends busy work where ids are numbers, and the clocks are coarse", async () => {
  // A browser's privacy mode. The clocks step less often than anyone reads them.
  let reads = 0;
  const coarse = () => 100 * Math.floor(reads++ / 500_000);
  using _date = standIn(Date, "now", coarse);
  using _clock = standIn(globalThis, "performance", { now: coarse });
  using _set = standIn(globalThis, "setTimeout", () => 1);
  using _clear = standIn(globalThis, "clearTimeout", () => {});
  const busy = f.range(0, 100_000).pipe(f.onEach(() => void (reads += 1000)));

  await assertRejects(
    () => f.withTimeout(200, (ctx) => busy.collect(undefined, ctx)),
    f.TimeoutError,
  );
});

/** Keeps the thread until `ms` have passed, as other code in a process may. */
function keepThread(ms: number): void {
  const end = performance.now() + ms;
  while (performance.now() < end);
}

/** Each waits 20 ms for the first data of a socket. */
const LIMITS: Record<string, (socket: Socket) => Promise<unknown>> = {
  timeout: (socket) => f.from(socket).pipe(f.timeout(20), f.first()),
  withTimeout: (socket) =>
    f.withTimeout(20, (ctx) => f.from(socket).pipe(f.first(ctx))),
  withTimeoutOrUndefined: (socket) =>
    f.withTimeoutOrUndefined(20, (ctx) => once(socket, "data", ctx)),
  onTimeout: (socket) => {
    const channel = new f.Channel({ capacity: 1 });
    socket.on("data", (data) => channel.trySend(data));
    return f.select([
      f.onReceive(channel, (data) => data),
      f.onTimeout(20, () => "Too late"),
    ]);
  },
};

for (const [name, wait] of Object.entries(LIMITS)) {
  test(`${name} reads what came in time before its late timer counts`, async () => {
    const server = createServer().listen(0, "127.0.0.1");
    await once(server, "listening");
    const client = connect((server.address() as AddressInfo).port, "127.0.0.1");
    const [[peer]] = await Promise.all([
      once(server, "connection"),
      once(client, "connect"),
    ]);
    try {
      // After an immediate, timers come before the next reading of input.
      await new Promise((resolve) => setImmediate(resolve));
      const result = wait(client);
      peer.write("data");
      keepThread(60);

      assertEquals(String(await result), "data");
    } finally {
      client.destroy();
      peer.destroy();
      await new Promise((resolve) => server.close(resolve));
    }
  });
}

test("a late time limit still comes before a longer delay", async () => {
  const results = Promise.allSettled([
    f.withTimeout(10, (ctx) => f.delay(20, ctx)),
    f.timer(20).pipe(f.timeout(10), f.first()),
  ]);
  keepThread(40);

  for (const result of await results) {
    assert("reason" in result && result.reason instanceof f.TimeoutError);
  }
});

test("an unrefed alarm stays so when its wait takes several timers", () => {
  const timers: { fire(): void; isRefed: boolean }[] = [];
  using _set = standIn(globalThis, "setTimeout", (fire: () => void) => {
    const timer = { fire, isRefed: true, unref: () => timer.isRefed = false };
    timers.push(timer);
    return timer;
  });

  new Alarm(2 ** 32, () => {}).unref();
  timers[0].fire();

  assertEquals(timers.map(({ isRefed }) => isRefed), [false, false]);
});
