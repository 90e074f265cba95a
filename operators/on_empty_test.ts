import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { emptyFlow, flowOf, onEmpty } from "@coldflow/flow";
import { eventsOf, failing } from "../tests/support/sample_flows.ts";

const boom = new Error("Boom");

test("onEmpty() acts only when its source completes without a value", async () => {
  const orZero = onEmpty<unknown>(({ emit }) => emit(0));
  assertEquals(await eventsOf(emptyFlow().pipe(orZero)), [0]);
  assertEquals(await eventsOf(flowOf(undefined).pipe(orZero)), [undefined]);
  assertEquals(await eventsOf(failing(boom).pipe(orZero)), [{ error: boom }]);
});
