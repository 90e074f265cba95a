/**
 * What the stand-ins could easily get wrong. These tests import the packages by
 * name, so they hold the stand-ins and the real ones to the same behaviour.
 */
import { test } from "node:test";
import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { FakeTime } from "@std/testing/time";
import { standIn } from "../support/harness.ts";

class Box {
  readonly #value: number;
  constructor(value: number) {
    this.#value = value;
  }
  get value() {
    return this.#value;
  }
}

test("assertEquals passes over the sign of zero, a null prototype and the order of a set", () => {
  assertEquals([0, NaN], [-0, NaN]);
  assertEquals(Object.create(null), {});
  assertEquals(new Set([[1], [2]]), new Set([[2], [1]]));
  assertEquals(new Box(1), new Box(1));
});

test("assertEquals sees stacks, getters, classes and missing keys", () => {
  const first = new Error("Same");
  const pairs = [
    [first, new Error("Same")],
    [new Box(1), new Box(2)],
    [new Box(1), { value: 1 }],
    [{ a: undefined }, { b: undefined }],
    [[1], [1, undefined]],
    [new Map([[1, "a"]]), new Map([[1, "b"]])],
    [Uint8Array.of(1), Uint8Array.of(2)],
    [() => {}, () => {}],
  ];
  for (const [a, b] of pairs) assertThrows(() => assertEquals(a, b));
});

test("assertRejects fails for a function that throws at once, or another error", async () => {
  const rejecting = () => Promise.reject(new RangeError("Too far"));
  await assertRejects(rejecting, RangeError, "far");
  await assertRejects(() => assertRejects(() => JSON.parse("{")));
  await assertRejects(() => assertRejects(rejecting, TypeError));
  await assertRejects(() => assertRejects(rejecting, RangeError, "near"));
});

test("FakeTime's Date gives its own now, whatever is put in its place", () => {
  using time = new FakeTime(5);
  using _now = standIn(Date, "now", () => -1);
  time.tick(2);
  assertEquals([Date.now(), +new Date()], [7, 7]);
});

test("FakeTime has numbers as ids, whole delays of any length, and timeout signals", () => {
  using time = new FakeTime(0);
  const fired: number[] = [];
  const note = () => fired.push(time.now);
  assertEquals(typeof setTimeout(note, 2 ** 32), "number");
  setTimeout(() => setTimeout(note, 0), 1.9);
  AbortSignal.timeout(5).addEventListener("abort", note);
  const interval = setInterval(note, 3);
  time.tick(6);
  clearInterval(interval);
  assert(time.next());
  assertEquals([fired, time.next()], [[1, 3, 5, 6, 2 ** 32], false]);
});

test("only one FakeTime is on at a time, and its timers end with it", () => {
  const time = new FakeTime();
  const fake = setTimeout;
  assertThrows(() => new FakeTime());
  time.restore();
  assertThrows(() => fake(() => {}));
});
