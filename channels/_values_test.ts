import { test } from "node:test";
import { assertEquals, assertRejects } from "@std/assert";
import { Channel } from "@coldflow/flow";
import { CountingController } from "../tests/support/harness.ts";

test("values() ends a wait on an abort, takes nothing after it, and leaves the channel open", async () => {
  const channel = new Channel<number>({ capacity: 2 });
  const controller = new CountingController();
  const iterator = channel.values(controller);
  channel.trySend(1);
  assertEquals(await iterator.next(), { done: false, value: 1 });
  assertEquals(controller.listeners, 0);
  const pending = iterator.next();
  controller.abort("Enough");
  channel.trySend(2);

  assertEquals(await assertRejects(() => pending), "Enough");
  assertEquals(
    await assertRejects(() => channel.values(controller).next()),
    "Enough",
  );
  assertEquals([controller.listeners, await channel.receive()], [0, 2]);
});

test("a channel's iterator takes return(value), throw(error) and disposal", async () => {
  const channel = new Channel<number>();
  const [returned, thrownInto, disposed] = [0, 1, 2].map(() =>
    channel.values()
  );
  const pending = Promise.all([
    returned.next(),
    thrownInto.next(),
    disposed.next(),
  ]);

  assertEquals<object>(await returned.return!(7 as never), {
    done: true,
    value: 7,
  });
  assertEquals(
    await assertRejects(() => thrownInto.throw!("Thrown")),
    "Thrown",
  );
  await disposed[Symbol.asyncDispose]();
  assertEquals((await pending).map(({ done }) => done), [true, true, true]);
  assertEquals(channel.trySend(1), { state: "full" });
});
