/** A worker pool in real browsers, from a Vite build. */
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { assertEquals } from "@std/assert";
import { build, type Rollup } from "vite";
import { runInChromium } from "../runtimes/chromium.ts";
import { runInFirefox } from "../runtimes/firefox.ts";

const root = fileURLToPath(new URL("page", import.meta.url));
const { output } = await build({
  root,
  configFile: false,
  logLevel: "error",
  build: {
    write: false,
    rollupOptions: {
      input: `${root}/main.ts`,
      preserveEntrySignatures: "strict",
    },
  },
}) as Rollup.RollupOutput;

const scripts = Object.fromEntries(output.map((file) => [
  `/${file.fileName}`,
  file.type === "chunk" ? file.code : `${file.source}`,
]));
const main = `export { default } from "/${output[0].fileName}";`;

const expected = {
  sum: 99_990_000,
  reversed: [3, 2, 1],
  bytesLeft: 0,
  text: "streamed",
  loop: "TimeoutError",
  crash: true,
  close: 'Cannot call "close": the other side has closed',
  next: 4,
  missing: "The worker's script did not load",
};

for (
  const [browser, run] of Object.entries({
    Chromium: runInChromium,
    Firefox: runInFirefox,
  })
) {
  test(`a pool from a Vite build works in ${browser}`, async () => {
    assertEquals(await run(main, scripts), [expected, expected]);
  });
}
