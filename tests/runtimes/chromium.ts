import { chromium } from "playwright-core";
import { servePage } from "./pages.ts";
import { onPath } from "./processes.ts";

/** Does in Chromium what `runInFirefox` does in Firefox. */
export async function runInChromium(
  main: string,
  scripts?: Record<string, string>,
): Promise<unknown> {
  using page = await servePage(main, scripts);
  await using browser = await chromium.launch({
    executablePath: onPath("chromium"),
  });
  const tab = await browser.newPage();
  const [result] = await Promise.race([
    Promise.all([page.result, tab.goto(page.url, { waitUntil: "commit" })]),
    tab.waitForEvent("close", { timeout: 120_000 })
      .then(() => Promise.reject(new Error("Chromium gave no result"))),
  ]);
  return result;
}
