/** The package as JSR ships it to Node, Bun and bundlers. */
import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { after, test } from "node:test";
import { gzipSync } from "node:zlib";
import { assert, assertEquals } from "@std/assert";
import { build } from "esbuild";
import {
  newestNode,
  ROOT,
  run,
  runtime,
  scratch,
} from "../runtimes/processes.ts";
import { bundle } from "./bundle.ts";
import { SMALLEST } from "./programs.ts";
import { SYMBOLS } from "./symbols.ts";
import { install, packLikeJsr } from "./tarball.ts";
import { bundleWithVite } from "./vite.ts";

/**
 * For the smallest program, in bytes, minified and gzipped. The aim is 5,700. This
 * is today's size rounded up, so that growth is noticed.
 */
const BUDGET = 5_780;

/** These entry points are for development, so their size does not matter. */
const NEVER_BUNDLED = ["./testing", "./lint"];

const { exports } = JSON.parse(readFileSync(join(ROOT, "deno.json"), "utf8"));

const project = scratch();
after(() => project[Symbol.dispose]());
install(project.path, packLikeJsr());
const PACKAGE = join(project.path, "node_modules/@coldflow/flow");

async function bundleWithEsbuild(
  contents: string,
  minify = true,
): Promise<string> {
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: project.path },
    bundle: true,
    format: "esm",
    target: "es2022",
    minify,
    write: false,
  });
  return outputFiles[0].text;
}

test("it runs on Node and Bun", () => {
  const { path } = project;
  copyFileSync(
    join(ROOT, "tests/packaging/consumer.ts"),
    join(path, "main.ts"),
  );
  run(
    path,
    "tsc",
    ...["--strict", "--target", "es2022", "--module", "nodenext"],
    ...["--lib", "es2022,esnext.disposable,dom", "main.ts"],
  );

  const printed = "[[0,4],[16]] ready 60000 function";
  assertEquals(run(path, process.execPath, "main.js"), printed);
  assertEquals(run(path, newestNode(), "main.js"), printed);
  assertEquals(run(path, runtime("bun"), "main.ts"), printed);
});

test("the smallest program is within its budget", async (t) => {
  const size = gzipSync(await bundleWithEsbuild(SMALLEST.ours), { level: 9 });
  t.diagnostic(`${size.length} bytes gzipped`);

  assert(size.length <= BUDGET, `${size.length} is over ${BUDGET}`);
});

test("importing the root leaves nothing in a bundle", async () => {
  assertEquals(await bundleWithEsbuild('import "@coldflow/flow";', false), "");
});

for (const entry of Object.keys(exports)) {
  if (NEVER_BUNDLED.includes(entry)) continue;

  test(`a bundle keeps no unused class of ${entry} (see staticBlock)`, async () => {
    const program = `import "@coldflow/flow${entry.slice(1)}";`;
    const code = await bundleWithEsbuild(program, false);

    assertEquals(code.match(/^var \w+ = class\b/gm), null);
  });
}

const MINIFIERS: Record<string, (program: string) => Promise<string>> = {
  "esbuild, from the package": bundleWithEsbuild,
  "esbuild, from the source": (program) => bundle(program, { minify: true }),
  "Vite, from the package": (program) =>
    bundleWithVite(program.replace("@coldflow/flow", join(PACKAGE, "mod.js"))),
  "Vite, from the source": bundleWithVite,
};

for (const [name, minify] of Object.entries(MINIFIERS)) {
  test(`classes keep their symbol members under ${name}`, async () => {
    writeFileSync(join(project.path, "small.js"), await minify(SYMBOLS.code));

    assertEquals(
      run(project.path, process.execPath, "small.js"),
      SYMBOLS.printed,
    );
  });
}
