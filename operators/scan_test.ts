import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { emptyFlow, first, flowOf, scan } from "@coldflow/flow";
import { counting, eventsOf } from "../tests/support/sample_flows.ts";

const totals = scan("", (all, n: number) => all + n);

test("scan() emits the initial value and each total", async () => {
  assertEquals(await eventsOf(flowOf(1, 2).pipe(totals)), ["", "1", "12"]);
  assertEquals(await eventsOf(emptyFlow().pipe(totals)), [""]);
});

test("scan() emits the initial value before it starts its source", async () => {
  const log: unknown[] = [];
  assertEquals(await counting(log).pipe(totals, first()), "");
  assertEquals(log, []);
});
