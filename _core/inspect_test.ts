import { test } from "node:test";
import { inspect } from "node:util";
import {
  assertEquals,
  assertStrictEquals,
  assertStringIncludes,
} from "@std/assert";
import * as f from "@coldflow/flow";
import { reactive, ref } from "vue";

/** As `console.log` prints it on this runtime, in one line and one kind of quote. */
function print(value: unknown): string {
  const { Deno, Bun } = globalThis as unknown as Record<
    string,
    { inspect?: typeof inspect }
  >;
  return ((Deno ?? Bun)?.inspect ?? inspect)(value).replace(/,?\s+/g, " ")
    .replaceAll("'", '"');
}

test("a channel, a broadcast and a hot flow print their state", () => {
  const channel = new f.Channel<number>({ capacity: 2 });
  channel.trySend(1);
  channel.close();
  const broadcast = new f.Broadcast({ conflated: true });
  broadcast.trySend(2);
  const shared = new f.MutableSharedFlow({ replay: 1 });
  shared.tryEmit(3);

  assertEquals(
    [channel, broadcast, shared, new f.MutableStateFlow(4)].map(print),
    [
      'Channel { state: "closed" waitingSenders: 0 waitingReceivers: 0 capacity: 2 buffered: [ 1 ] }',
      'Broadcast { state: "open" waitingSenders: 0 subscribers: 0 value: 2 }',
      "MutableSharedFlow { replayCache: [ 3 ] }",
      "MutableStateFlow { value: 4 }",
    ],
  );
});

test("a derived state that throws can still be printed", () => {
  const broken = f.deriveState([], () => {
    throw "Broken";
  });

  assertEquals(print(broken), 'StateFlow { error: "Broken" }');
});

test("a job and a scope print their status", () =>
  f.scope(async (scope) => {
    const job = scope.launch((ctx) => f.delay(Infinity, ctx), { name: "poll" });
    assertEquals(print(job), 'Job { name: "poll" status: "active" }');
    job.cancel("Enough");
    await job.join();

    assertStringIncludes(print(job), 'status: "cancelled" reason: "Enough"');
    assertEquals(print(scope), 'Scope { status: "active" }');
  }));

test("Vue leaves the library's objects as they are", () =>
  f.scope((scope) => {
    const objects = [
      f.flowOf(1),
      new f.MutableStateFlow(0),
      new f.MutableSharedFlow(),
      new f.Channel(),
      new f.Broadcast({ capacity: 1 }),
      new f.Mutex(),
      scope,
      scope.launch(() => {}),
    ];
    for (const it of objects) {
      assertStrictEquals(ref(it).value, it);
      assertStrictEquals(reactive({ it }).it, it);
    }
  }));
