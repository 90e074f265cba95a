import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { assertStringIncludes, assertThrows } from "@std/assert";
import { ROOT, run, scratch } from "../runtimes/processes.ts";

/** Checks a library in which each file imports a type from one other. */
function cruise(imports: Record<string, string>): string {
  using folder = scratch();
  for (const [file, target] of Object.entries(imports)) {
    const path = join(folder.path, file);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, target && `import type { T } from "${target}";`);
  }
  const rules = join(ROOT, "_tools/import_rules.cjs");
  return run(folder.path, "depcruise", "--config", rules, ".");
}

test("the import check passes imports that point down", () => {
  const report = cruise({ "flow/hot/a.ts": "../b.ts", "flow/b.ts": "" });

  assertStringIncludes(report, "no dependency violations");
});

for (
  const [rule, imports] of Object.entries({
    circle: { "scope/a.ts": "./b.ts", "scope/b.ts": "./a.ts" },
    "points-up-from-flow": { "flow/a.ts": "./hot/b.ts", "flow/hot/b.ts": "" },
    "leaves-the-library": { "_core/a.ts": "node:fs" },
    "leaves-lint": { "lint/a.ts": "../scope/b.ts", "scope/b.ts": "" },
  })
) {
  test(`the import check fails on "${rule}", if only by a type`, () => {
    assertThrows(() => cruise(imports), Error, rule);
  });
}
