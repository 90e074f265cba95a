import { test } from "node:test";
import { assertEquals, assertStrictEquals, assertThrows } from "@std/assert";
import { flowOf, map, type Operator, toArray } from "@coldflow/flow";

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
