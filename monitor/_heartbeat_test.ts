import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { standIn } from "../tests/support/harness.ts";
import { Heartbeat } from "./_heartbeat.ts";

/**
 * Lets 40 beats fire `lateBy` late while the flow does nothing. Then gives the
 * busy time that is found at an event which comes when a beat is `overdue`.
 */
function busyTimeOf(lateBy: number, overdue: number): number {
  let time = 0;
  let timer = { fire: () => {}, dueAt: 0 };
  const { setTimeout } = globalThis;
  // The beats go on only with timers that look real, so this returns a real id.
  using _timers = standIn(
    globalThis,
    "setTimeout",
    (fire: () => void, ms: number) => {
      if (ms === 4) timer = { fire, dueAt: time + ms };
      return setTimeout(() => {});
    },
  );
  const heartbeat = new Heartbeat(() => time);
  heartbeat.noteEvent(time);
  for (let n = 0; n < 40; n++) {
    time = timer.dueAt + lateBy;
    timer.fire();
  }
  time = timer.dueAt + overdue;
  const busy = heartbeat.noteEvent(time);
  heartbeat.stop();
  return busy;
}

test("an overdue beat shows for how long the thread was busy", () => {
  assertEquals(busyTimeOf(0, 12), 12);
});

test("a delay that the host's timers always have is not taken for a busy thread", () => {
  assertEquals([busyTimeOf(12, 12), busyTimeOf(12, 100)], [0, 100]);
});
