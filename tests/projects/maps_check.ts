/** The maps of the installed package lead to its source. */
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { SourceMap } from "node:module";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { Project } from "./project.ts";

const PACKAGE = "node_modules/@coldflow/flow";

/** A line of an entry point, which only passes names on. */
const ONLY_NAMES = /^$|^(import|export) \{.*;$/;

function lines(file: string): string[] {
  return readFileSync(file, "utf8").split("\n");
}

test("every built file with code has a map whose sources are installed", () => {
  using project = new Project("module", {});
  const dist = join(project.path, PACKAGE, "dist");
  const built = readdirSync(dist, { recursive: true, encoding: "utf8" })
    .filter((name) => /\.(js|d\.ts)$/.test(name))
    .map((name) => join(dist, name))
    .filter((file) => !lines(file).every((line) => ONLY_NAMES.test(line)));
  assert(built.some((file) => file.endsWith(".js")));
  for (const file of built) {
    const map = lines(file).findLast(Boolean)!
      .replace("//# sourceMappingURL=", "");
    const { sources } = JSON.parse(
      readFileSync(join(dirname(file), map), "utf8"),
    );
    for (const source of sources) {
      assert(existsSync(join(dirname(file), source)), `${file}: ${source}`);
    }
  }
});

for (
  const [call, source, name, code] of [
    ["take(-1)", "operators/take.ts", "take", '("take", "count"'],
    ["new Channel(7)", "channels/channel.ts", "new Channel", "options"],
  ]
) {
  test(`the stack of ${call} names the function and its line of source`, () => {
    using project = new Project("module", {
      "main.js": `import { Channel, take } from "@coldflow/flow";
        try { ${call}; } catch (error) { console.log(error.stack); }`,
    });
    assertStringIncludes(project.run("node main.js"), `at ${name} (`);

    const stack = project.run("node --enable-source-maps main.js");
    const [, file, line] = stack.match(`\\((\\S+${PACKAGE}/${source}):(\\d+)`)!;
    assertStringIncludes(lines(file)[Number(line) - 1], code);
  });
}

test("a declaration leads to the line that declares it in the source", () => {
  using project = new Project("module", {});
  const root = join(project.path, PACKAGE);
  for (const name of ["operators/take", "workers/connect_flows"]) {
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
