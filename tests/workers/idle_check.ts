import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { newestNode, ROOT, run, runtime } from "../runtimes/processes.ts";

const commands: Record<string, () => [string, ...string[]]> = {
  Node: () => [newestNode()],
  Deno: () => ["node_modules/.bin/deno", "run", "-A"],
  Bun: () => [runtime("bun")],
};

for (const [name, command] of Object.entries(commands)) {
  test(`only a pool with work keeps ${name} alive`, () => {
    const [program, ...args] = command();
    assertEquals(
      run(ROOT, program, ...args, "tests/workers/idle_pool.ts"),
      "2 4",
    );
  });
}
