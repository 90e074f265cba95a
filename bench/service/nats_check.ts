/** Runs the NATS benchmark on a tiny input. It fails by itself if results differ. */
import process from "node:process";
import { test } from "node:test";
import { assertEquals, assertStringIncludes } from "@std/assert";
import { onPath, ROOT } from "../../tests/runtimes/processes.ts";
import { Background } from "../../tests/support/background.ts";

test("the NATS example and both loops store the same rows", async () => {
  await using bench = new Background(
    onPath("deno"),
    ["run", "-A", "--node-modules-dir=manual", "bench/service/nats.ts"],
    { cwd: ROOT, env: { ...process.env, BENCH_SMOKE: "1" } },
  );

  assertEquals(await bench.ended(), 0, bench.output);
  assertStringIncludes(bench.output, "\n| by hand, each in turn | ");
});
