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

  test(`${name} prints all that a handler has printed, before it ends`, () => {
    const [program, ...args] = command();
    const lines = Array.from({ length: 200 }, (_, n) => n).join("\n");
    for (const ending of ["close", "leave"]) {
      const script = "tests/workers/printing_pool.ts";
      assertEquals(run(ROOT, program, ...args, script, ending), lines);
    }
  });
}
