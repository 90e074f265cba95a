import { test } from "node:test";
import { assertEquals, assertStringIncludes } from "@std/assert";
import { finish, folderOf, start } from "../tests/support/run_example.ts";

const run = (args: string[], cwd?: string, flags = ["-R"]) =>
  finish(start("duplicates.ts", flags, args, cwd));

test("duplicates.ts finds the groups that a plain loop finds", async () => {
  // Many have the same size, and some differ only after the first chunk.
  const files = Object.fromEntries(Array.from({ length: 200 }, (_, n) => [
    `folder${n % 7}/file${n}`,
    "x".repeat(n % 5 === 0 ? 100_000 : 10) + (n * n) % 151,
  ]));
  using folder = folderOf({
    ...files,
    "a/empty": "",
    "b/empty": "",
    ".git/copy": files["folder1/file1"],
  });

  const groups = new Map<string, string[]>();
  for (const path of Object.keys(files).sort()) {
    groups.set(files[path], [...groups.get(files[path]) ?? [], path]);
  }
  const out = [...groups.values()].filter((paths) => paths.length > 1).flatMap((
    paths,
  ) => [...paths, ""]);

  assertEquals(out.length > 100, true);
  assertEquals(await run([], folder.path), { code: 0, out, err: [] });
});

test("duplicates.ts reports what it cannot read, and goes on", async () => {
  using folder = folderOf({ a: "same", b: "same", secret: "same" });
  const { code, out, err } = await run([], folder.path, [
    "-R",
    `--deny-read=${folder.path}/secret`,
  ]);
  assertEquals([code, out, err.length], [1, ["a", "b", ""], 1]);
  assertStringIncludes(err[0], "Cannot read secret");

  assertEquals((await run(["missing"], folder.path)).code, 1);
  assertEquals((await run(["--what"])).code, 2);
});
