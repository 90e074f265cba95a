import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { catchError, flowOf, range, transform } from "@coldflow/flow";
import { eventsOf } from "../tests/support/sample_flows.ts";

const boom = new Error("Boom");

test("transform() emits any number of values for each one", async () => {
  const source = flowOf(2, 0, 1).pipe(
    transform(async (n, { emit, emitAll }) => {
      await emitAll(range(0, n));
      if (n === 1) await emit(9);
    }),
  );
  assertEquals(await eventsOf(source), [0, 1, 0, 9]);
});

test("transform() fails past a catchError upstream of it", async () => {
  const source = flowOf(1).pipe(
    catchError(() => {}),
    transform(() => Promise.reject(boom)),
  );
  assertEquals(await eventsOf(source), [{ error: boom }]);
});
