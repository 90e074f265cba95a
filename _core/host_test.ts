import process from "node:process";
import { test } from "node:test";
import { assert } from "@std/assert";
import { heapUsedNow } from "../tests/support/gc.ts";
import { captureContext } from "./host.ts";

// Node's test runner has an async hook, which itself holds on to every resource.
const skip = !process.versions.deno && !process.versions.bun;

test("captured contexts are freed with no turn of the loop", { skip }, () => {
  const captureMany = () => {
    for (let n = 0; n < 100_000; n++) captureContext()(() => {});
  };
  captureMany();
  const before = heapUsedNow();
  captureMany();
  const growth = heapUsedNow() - before;
  assert(growth < 1_000_000, `The heap grew by ${growth} bytes`);
});
