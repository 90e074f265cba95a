import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { chromium } from "playwright-core";
import { bundle } from "../packaging/bundle.ts";
import { servePage } from "./pages.ts";
import { onPath } from "./processes.ts";

const PAGE = `
  import { count, range, yieldEvery } from "@coldflow/flow";

  export default function () {
    const controller = new AbortController();
    const button = document.body.appendChild(document.createElement("button"));
    button.textContent = "Stop";
    button.onclick = () => controller.abort("clicked");
    return range(0, Infinity)
      .pipe(yieldEvery({ ms: 10 }), count(controller))
      .catch((reason) => reason);
  }
`;

test("in Chromium, a click ends a busy flow behind yieldEvery({ ms })", async () => {
  using page = await servePage(await bundle(PAGE));
  await using browser = await chromium.launch({
    executablePath: onPath("chromium"),
  });
  const tab = await browser.newPage();
  await tab.goto(page.url, { waitUntil: "commit" });
  await tab.getByText("Stop").click();

  assertEquals(await page.result, "clicked");
});
