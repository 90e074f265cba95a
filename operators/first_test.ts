import { test } from "node:test";
import { open } from "node:fs/promises";
import { assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import {
  emptyFlow,
  filter,
  first,
  flow,
  lines,
  NoSuchElementError,
} from "@coldflow/flow";
import { settle } from "../tests/support/harness.ts";

test("first() closes a file before it resolves, and opens none before it runs", async () => {
  const log: string[] = [];
  const chunks = flow<Uint8Array>(async ({ emit }) => {
    log.push("opening");
    const file = await open(new URL(import.meta.url));
    try {
      for (
        let read;
        (read = await file.read(new Uint8Array(16), 0, 16)).bytesRead;
      ) {
        await emit(read.buffer.subarray(0, read.bytesRead));
      }
      log.push("read to the end");
    } finally {
      await file.close();
      log.push("closed");
    }
  });
  const found = chunks.pipe(
    lines(),
    filter((line) => line.includes("node:test")),
  );
  await settle();
  assertEquals(log, []);
  assertStringIncludes(await found.pipe(first()), "import");
  assertEquals(log, ["opening", "closed"]);
});

test("first() rejects for an empty flow", async () => {
  const error = await assertRejects(
    () => emptyFlow().pipe(first()),
    NoSuchElementError,
    "Cannot get the first value: the flow is empty",
  );
  assertEquals(error.name, "NoSuchElementError");
});
