/** Runs the programs of `engine_programs.js` on each engine. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { test } from "node:test";
import { assertEquals, assertRejects } from "@std/assert";
import { bundle } from "../packaging/bundle.ts";
import { runInChromium } from "./chromium.ts";
import { runInFirefox } from "./firefox.ts";
import { ROOT, run, runtime, scratch } from "./processes.ts";
import { runInQuickJs } from "./quickjs.ts";

const IMPORT = `import * as programs from "./runtimes/engine_programs.js";`;

const SAMPLE = {
  squares: [0, 4, 16],
  cleanups: ["AbortError", "TimeoutError", "AbortError"],
  ticks: 2,
  pair: [4, "kg"],
  failure: "Attempt 3",
  iterated: [2],
};
const NESTING = { endless: ["RangeError"], shallow: [1], deep: ["RangeError"] };
const TURNS = ["response", "timer"];

function runAsFile(code: string, command: string, ...args: string[]): unknown {
  using folder = scratch();
  writeFileSync(join(folder.path, "main.mjs"), code);
  return JSON.parse(run(folder.path, command, ...args, "main.mjs"));
}

const BROWSERS = { Chromium: runInChromium, Firefox: runInFirefox };

for (const [name, runInBrowser] of Object.entries(BROWSERS)) {
  test(`${name} runs the sample, refuses deep nesting, and gets its turns`, async () => {
    const page = await bundle(`${IMPORT}
      export default async () => [
        await programs.sample(),
        await programs.nesting(),
        await programs.turns(() => fetch("/")),
        await programs.terminated(),
      ];
    `);

    assertEquals(await runInBrowser(page), [SAMPLE, NESTING, TURNS, [0, 1]]);
  });
}

const COMMANDS: Record<string, [string, ...string[]]> = {
  Node: [process.execPath],
  Deno: [join(ROOT, "node_modules/.bin/deno"), "run", "--allow-net=127.0.0.1"],
  Bun: [runtime("bun")],
};

for (const [name, command] of Object.entries(COMMANDS)) {
  test(`${name} runs timers and I/O between turns of the event loop`, async () => {
    const program = await bundle(
      `${IMPORT}
      import { createServer } from "node:http";
      const server = createServer((_, response) => response.end());
      server.listen(0, "127.0.0.1", async () => {
        const url = "http://127.0.0.1:" + server.address().port;
        console.log(JSON.stringify(await programs.turns(() => fetch(url))));
        process.exit();
      });`,
      { platform: "node" },
    );

    assertEquals(runAsFile(program, ...command), TURNS);
  });
}

test("QuickJS runs the sample with no global but the timers", async () => {
  assertEquals(
    await runInQuickJs(`${IMPORT} export default programs.sample`),
    SAMPLE,
  );
});

test("QuickJS hears of a failure that has no caller", async () => {
  const main = `${IMPORT}
    export default () => new Promise(programs.failUncaught);`;

  await assertRejects(() => runInQuickJs(main), Error, "Nobody catches this");
});

test("the sample runs under zone.js, with async functions lowered as Angular does", async () => {
  const page = await bundle(
    `import "./runtimes/node_modules/zone.js/fesm2015/zone.js";
    ${IMPORT}
    export default () => Zone.current.fork({ name: "app" }).run(async () =>
      [await programs.sample(), Zone.current.name]
    );`,
    {
      supported: {
        "async-await": false,
        "async-generator": false,
        "for-await": false,
      },
    },
  );

  assertEquals(await runInChromium(page), [SAMPLE, "app"]);
});
