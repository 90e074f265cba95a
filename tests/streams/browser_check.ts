/** What the bridges do differently in a real browser. */
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { after, test } from "node:test";
import { assertEquals } from "@std/assert";
import { chromium } from "playwright-core";
import { bundle } from "../packaging/bundle.ts";
import { onPath } from "../runtimes/processes.ts";

const library = await bundle('export * from "@coldflow/flow"', {
  format: "iife",
  globalName: "lib",
});
// A page has `SharedArrayBuffer` only with these headers.
const server = createServer((_, response) =>
  response.writeHead(200, {
    "content-type": "text/html",
    "cross-origin-opener-policy": "same-origin",
    "cross-origin-embedder-policy": "require-corp",
  }).end('<input type="checkbox">')
).listen(0, "127.0.0.1");
await once(server, "listening");
const browser = await chromium.launch({ executablePath: onPath("chromium") });
after(() => browser.close().finally(() => server.close()));
const page = await browser.newPage();
await page.goto(`http://127.0.0.1:${(server.address() as AddressInfo).port}`);
await page.addScriptTag({ content: library });

test("lines() reads shared and resizable buffers", async () => {
  for (
    const buffer of [
      "new SharedArrayBuffer(4)",
      "new SharedArrayBuffer(4, { maxByteLength: 8 })",
      "new ArrayBuffer(4, { maxByteLength: 8 })",
    ]
  ) {
    const lines = await page.evaluate(`{
      const bytes = new Uint8Array(${buffer});
      bytes.set([97, 10, 98, 10]);
      lib.flowOf(bytes, bytes.buffer).pipe(lib.lines(), lib.toArray());
    }`);
    assertEquals(lines, ["a", "b", "a", "b"]);
  }
});

/** Whether the flow that `code` makes from `clicks` prevents `checkbox.click()`. */
function isPrevented(code: string): Promise<boolean> {
  return page.evaluate(`(async () => {
    const { delay, filter, flatMapLatest, flowOf, map, merge, onEach, share } = lib;
    const box = document.querySelector("input");
    const clicks = lib.fromEvent(box, "click");
    const prevent = onEach((event) => event.preventDefault());
    const done = (${code}).pipe(lib.take(2), lib.toArray());
    await delay(0);
    box.checked = false;
    box.click();
    const isPrevented = !box.checked;
    await delay(0);
    box.click();
    await done;
    return isPrevented;
  })()`);
}

test("preventDefault() works before a stage that waits, and not after it", async () => {
  const synchronous = "map((it) => it), filter(() => true)";
  assertEquals(await isPrevented(`clicks.pipe(${synchronous}, prevent)`), true);
  for (
    const stage of [
      "merge",
      "share()",
      "flatMapLatest((it) => flowOf(it))",
      "lib.buffer()",
      "map(async (it) => it)",
    ]
  ) {
    const early = await isPrevented(`clicks.pipe(prevent, ${stage})`);
    const late = await isPrevented(`clicks.pipe(${stage}, prevent)`);
    assertEquals([stage, early, late], [stage, true, false]);
  }
});
