import { readFileSync } from "node:fs";
import { test } from "node:test";
import { assert, assertEquals } from "@std/assert";
import { replay } from "./replay.ts";

// Node has no global events. Its test runner fails on uncaught errors by itself.
globalThis.addEventListener ??= () => {};
globalThis.removeEventListener ??= () => {};

for (const family of ["sequential", "channels", "concurrent", "sharing"]) {
  test(`every ${family} case gives Kotlin's log`, async () => {
    const file = new URL(`./cases/${family}.jsonl`, import.meta.url);
    const cases = readFileSync(file, "utf8").trim().split("\n");
    assert(cases.length >= 250);
    for (const line of cases) {
      const { log, ...scenario } = JSON.parse(line);
      assertEquals({ id: scenario.id, log: await replay(scenario) }, {
        id: scenario.id,
        log,
      });
    }
  });
}
