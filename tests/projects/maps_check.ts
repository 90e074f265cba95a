/** The maps of the installed package lead to its source. */
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { SourceMap } from "node:module";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { Project } from "./project.ts";

const PACKAGE = "node_modules/@coldflow/flow";

function lines(file: string): string[] {
  return readFileSync(file, "utf8").split("\n");
}

test("every built file has a map whose source is installed", () => {
  using project = new Project("module", {});
  const dist = join(project.path, PACKAGE, "dist");
  const built = readdirSync(dist, { recursive: true, encoding: "utf8" })
    .filter((name) => /\.(js|d\.ts)$/.test(name) && name !== "_lib.d.ts");
  assert(built.length > 0);
  for (const file of built.map((name) => join(dist, name))) {
    const map = lines(file).at(-1)!.replace("//# sourceMappingURL=", "");
    const { sources } = JSON.parse(
      readFileSync(join(dirname(file), map), "utf8"),
    );
    assert(
      existsSync(join(dirname(file), sources[0])),
      `${file} has no source`,
    );
  }
});

test("a stack trace names the line of the source", () => {
  using project = new Project("module", {
    "main.js": `import { take } from "@coldflow/flow";
      try { take(-1); } catch (error) { console.log(error.stack); }`,
  });
  const stack = project.run("node --enable-source-maps main.js");
  const [, file, line] = stack.match(/\((\S+\/take\.ts):(\d+)/)!;
  assertStringIncludes(file, `${PACKAGE}/operators/take.ts`);
  assertStringIncludes(lines(file)[Number(line) - 1], '("take", "count"');
});

test("a declaration leads to the line that declares it in the source", () => {
  using project = new Project("module", {});
  const root = join(project.path, PACKAGE);
  for (const name of ["operators/take", "workers/flows"]) {
    const file = join(root, `dist/${name}.d.ts`);
    const map = new SourceMap(JSON.parse(readFileSync(`${file}.map`, "utf8")));
    const source = lines(join(root, `${name}.ts`));
    const nameIn = (text: string) =>
      text.match(/^export .*?function (\w+)/)?.[1];
    const declared = lines(file).map(nameIn);
    assert(declared.some(Boolean));
    declared.forEach((name, line) => {
      if (!name) return;
      const { originalLine } = map.findEntry(line, 0) as {
        originalLine: number;
      };
      assertEquals(nameIn(source[originalLine]), name);
    });
  }
});
