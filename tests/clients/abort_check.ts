/** Real clients are cancelled, in a program that is bundled as it would be shipped. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { test } from "node:test";
import { assert, assertEquals } from "@std/assert";
import { bundle } from "../packaging/bundle.ts";
import { run, scratch } from "../runtimes/processes.ts";

/** Some of the clients are CommonJS, and require Node's modules. */
const DEFINE_REQUIRE = `
  import { createRequire } from "node:module";
  globalThis.require = createRequire(import.meta.url);
`;

for (const minify of [false, true]) {
  const kind = minify ? "minified" : "plain";

  test(`a cancelled call of a real client is no failure, in a ${kind} bundle`, async () => {
    using folder = scratch();
    const program = join(folder.path, "program.mjs");
    writeFileSync(
      program,
      await bundle(`import "./clients/cancel_calls.js"`, {
        platform: "node",
        banner: { js: DEFINE_REQUIRE },
        ignoreAnnotations: true,
        minify,
      }),
    );

    const outcomes = run(folder.path, process.execPath, program).split("\n");

    assert(outcomes.length > 1);
    assertEquals(outcomes.filter((line) => !line.endsWith(": stopped")), []);
  });
}
