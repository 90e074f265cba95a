import { test } from "node:test";
import {
  assertEquals,
  assertRejects,
  assertStrictEquals,
  assertThrows,
} from "@std/assert";
import {
  consumeAsFlow,
  createScope,
  delay,
  onSend,
  produce,
  type ProducerScope,
  type ReceiveChannel,
  type Scope,
  scope,
  select,
  toArray,
} from "@coldflow/flow";
import { inFakeTime, settle } from "../tests/support/harness.ts";

test("produce() closes its channel once the block and its jobs have ended", () =>
  inFakeTime((now) =>
    scope(async (s) => {
      const numbers = produce<number>(s, ({ launch, send }) => {
        launch((ctx) => delay(10, ctx).then(() => send(2)));
        return send(1);
      });
      assertEquals([await consumeAsFlow(numbers).pipe(toArray()), now()], [[
        1,
        2,
      ], 10]);
    })
  ));

test("cancelling the channel cancels the producer, but not the scope", () =>
  scope(async (s) => {
    const lost: number[] = [];
    const seen: unknown[] = [];
    const numbers = produce<number>(s, async ({ send, signal }) => {
      await send(1);
      await send(2).catch((error) => seen.push(error, signal.reason));
      await send(3);
    }, { capacity: 1, onUndelivered: (n) => lost.push(n) });
    await settle();
    numbers.cancel("stop");
    await settle();
    assertEquals([seen, lost, s.isActive], [["stop", "stop"], [1, 2, 3], true]);
  }));

test("a send that waits in a closed channel is cancelled with its producer", async () => {
  const lost: number[] = [];
  await scope((s) => {
    produce<number>(s, ({ launch, send, close }) => {
      launch(() => send(1));
      close();
    }, { onUndelivered: (n) => lost.push(n) }).cancel();
  });
  assertEquals(lost, [1]);
});

test("cancelling the scope cancels the channel", async () => {
  await using app = createScope();
  const numbers = produce<number>(app, ({ send }) => send(1));
  app.cancel("stop");
  const late = produce<number>(app, ({ send }) => send(1));
  assertEquals(await assertRejects(() => numbers.receive()), "stop");
  assertEquals(late.tryReceive(), { state: "closed", cause: "stop" });
});

test("a producer's failure fails the scope, and comes after what was buffered", async () => {
  for (const error of [new Error("bad"), undefined]) {
    const lost: number[] = [];
    let numbers!: ReceiveChannel<number>;
    const running = scope((s) => {
      numbers = produce<number>(s, async ({ launch, send }) => {
        await send(1);
        launch(() => send(2));
        throw error;
      }, { capacity: 1, onUndelivered: (n) => lost.push(n) });
    });
    assertStrictEquals(await assertRejects(() => running), error);
    assertEquals([await numbers.receive(), lost], [1, [2]]);
    assertStrictEquals(await assertRejects(() => numbers.receive()), error);
  }
});

test("a producer is a SendChannel: it takes a signal, a select and a close", () =>
  scope(async (s) => {
    const seen: unknown[] = [];
    const numbers = produce<number>(s, async (producer) => {
      const { send, trySend, close, onClose } = producer;
      onClose((cause) => seen.push(cause));
      await send(0, { signal: AbortSignal.abort("late") }).catch((error) =>
        seen.push(error)
      );
      await select([onSend(producer, 1, String)]);
      seen.push(trySend(2).state, producer.isClosedForSend);
      close("end");
      seen.push(producer.isClosedForSend);
    }, { capacity: 1 });
    await settle();
    assertEquals([seen, await numbers.receive()], [[
      "late",
      "full",
      false,
      "end",
      true,
    ], 1]);
  }));

test("awaitClose() resolves on a close and rejects on a cancellation, after its cleanup", () =>
  inFakeTime(async (now) => {
    const endings: ((
      channel: ReceiveChannel<never>,
      producer: ProducerScope<never>,
      owner: Scope,
    ) => unknown)[] = [
      (_, producer) => producer.close(),
      (channel) => channel.cancel("channel"),
      (_, __, owner) => owner.cancel("scope"),
    ];
    const log: string[] = [];
    for (const end of endings) {
      await using app = createScope();
      let producer!: ProducerScope<never>;
      const channel = produce<never>(app, async (it) => {
        producer = it;
        const outcome = await it.awaitClose(() => delay(10)).then(
          () => "closed",
          String,
        );
        log.push(`${outcome} at ${now()}`);
      });
      end(channel, producer, app);
      await app.join();
    }
    assertEquals(log, ["closed at 10", "channel at 20", "scope at 30"]);
  }));

test("produce() checks its arguments, and refuses a finished scope", async () => {
  const [finished] = await scope((s) => {
    assertThrows(
      () => produce({ signal: s.signal } as never, String),
      TypeError,
      "scope must be a Scope",
    );
    assertThrows(
      () => produce(s, 1 as never),
      TypeError,
      "Cannot produce: block",
    );
    assertThrows(
      () => produce(s, String, { capacity: -1 }),
      RangeError,
      "Cannot produce: capacity",
    );
    return [s];
  });
  assertThrows(
    () => produce(finished, String),
    Error,
    "Cannot produce: the scope has finished",
  );
});
