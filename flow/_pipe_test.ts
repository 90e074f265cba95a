import {
  buffer,
  flattenMerge,
  flowOf,
  groupBy,
  map,
  mapLatest,
  type Operator,
  share,
  toArray,
} from "@coldflow/flow";
import { test } from "node:test";
import { assertEquals, assertStrictEquals, assertThrows } from "@std/assert";

test("pipe() with no steps gives the flow itself", () => {
  const source = flowOf(1);
  assertStrictEquals(source.pipe(), source);
});

test("pipe() applies any functions from left to right", async () => {
  assertEquals(
    await flowOf(1, 2).pipe(
      toArray(),
      async (values) => (await values).join("+"),
    ),
    "1+2",
  );
});

test("pipe() refuses a step that is no function, before it applies any", () => {
  let applied = 0;
  assertThrows(
    () => flowOf(1).pipe(() => applied++, undefined as never),
    TypeError,
    "Cannot pipe: each step must be a function, received undefined",
  );
  assertEquals(applied, 0);
});

test("pipe() names the mistake when a step is given something other than a flow", () => {
  const generator = async function* () {} as unknown as Operator<number>;
  assertThrows(
    () => flowOf(1).pipe(generator, map(String)),
    TypeError,
    "Cannot pipe: the source must be a Flow (see from())",
  );
  assertThrows(
    () => flowOf(1).pipe(generator, toArray()),
    TypeError,
    "Cannot toArray: the source must be a Flow (see from())",
  );
});

test("a step that buffers or shares refuses what is not a flow at once", () => {
  for (
    const step of [
      buffer(),
      mapLatest(String),
      flattenMerge({ concurrency: 1 }),
      groupBy(String, (it) => it),
      share(),
    ]
  ) {
    assertThrows(
      () => step([1] as never),
      TypeError,
      "the source must be a Flow",
    );
  }
});

test("pipe() refuses a terminal that was not called", () => {
  assertThrows(
    () => flowOf(1).pipe(toArray as never),
    TypeError,
    "write pipe(toArray())",
  );
});
