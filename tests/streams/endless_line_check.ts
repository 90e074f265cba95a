import { spawnSync } from "node:child_process";
import process from "node:process";
import { test } from "node:test";
import { assertStringIncludes } from "@std/assert";
import { bundle } from "../packaging/bundle.ts";

test("lines() refuses an endless line of tiny chunks before memory runs out", async () => {
  const input = await bundle(`
    import { lines, map, range } from "@coldflow/flow";
    await range(0, Infinity).pipe(map(() => "x"), lines()).collect();
  `);
  const { stderr } = spawnSync(
    process.execPath,
    ["--max-old-space-size=256", "--input-type=module"],
    { input, encoding: "utf8", timeout: 120_000 },
  );
  assertStringIncludes(stderr, "RangeError: Cannot read line 1: it is longer");
});
