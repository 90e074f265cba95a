import { test } from "node:test";
import * as f from "@coldflow/flow";
import { runTest } from "@coldflow/flow/testing";
import { assertEquals } from "@std/assert";
import { Counter, outcomeOf } from "../../tests/support/runs.ts";
import { rooms } from "./rooms.ts";

test("a room has one subscription, from its first listener until after its last", () =>
  runTest(async (clock) => {
    const feeds: Record<string, Counter> = {
      a: new Counter(Infinity),
      b: new Counter(Infinity),
    };
    await using chat = rooms((room) => feeds[room].flow, 45);
    const hear = (room: string) =>
      chat.listen(room).pipe(f.take(3), f.toArray());

    const early = [hear("a"), hear("b")];
    await clock.advance(25);
    assertEquals(await Promise.all([...early, hear("a")]), [
      [0, 1, 2],
      [0, 1, 2],
      [2, 3, 4],
    ]);
    await clock.advance(35);
    assertEquals(await hear("a"), [8, 9, 10]);
    await clock.advance(100);

    assertEquals(feeds.a.log, ["start 0", "end 155"]);
    assertEquals(feeds.b.log, ["start 0", "end 75"]);
  }));

test("a slow listener loses old messages, and holds nobody up", () =>
  runTest(async (clock) => {
    await using chat = rooms(() => new Counter(300).flow);
    const slow = chat.listen("a").pipe(
      f.onEach((n, ctx) => n === 0 && f.delay(5000, ctx)),
      f.toArray(),
    );
    assertEquals(await chat.listen("a").pipe(f.count()), 300);
    assertEquals(clock.now, 3000);
    assertEquals(await slow, [0, ...await f.range(200, 300).pipe(f.toArray())]);
  }));

test("a failure reaches every listener, and their retries share a subscription", () =>
  runTest(async () => {
    const failure = new Error("Lost");
    const feed = new Counter(1, { failure });
    await using chat = rooms(() => feed.flow);
    const hear = () => outcomeOf(chat.listen("a").pipe(f.retry(1)));

    assertEquals(await Promise.all([hear(), hear()]), [
      [0, 0, failure],
      [0, 0, failure],
    ]);
    assertEquals(feed.log, ["start 0", "end 10", "start 10", "end 20"]);
  }));
