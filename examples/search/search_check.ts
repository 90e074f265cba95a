import { after, test } from "node:test";
import { Channel, delay } from "@coldflow/flow";
import { assertEquals } from "@std/assert";
import { chromium, type Page } from "playwright-core";
import { onPath } from "../../tests/runtimes/processes.ts";
import { type Search, serve } from "./server.ts";

const TIMEOUT = { timeout: 60_000 };
const browser = await chromium.launch({ executablePath: onPath("chromium") });
after(() => browser.close());

/** Opens the page, and fails on an uncaught error or a breach of the policy. */
async function withPage(search: Search, body: (page: Page) => Promise<void>) {
  const { server, url } = await serve(search);
  const page = await browser.newPage();
  const problems: string[] = [];
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("console", (message) => {
    if (/Security Policy|Trusted/.test(message.text())) {
      problems.push(message.text());
    }
  });
  try {
    await page.goto(url);
    await page.getByText("Type to search.").waitFor();
    await page.getByRole("searchbox").focus();
    await body(page);
    assertEquals(problems, []);
  } finally {
    await page.close();
    server.close();
  }
}

/** The results, once the status line reads `status`. */
async function resultsAt(page: Page, status: string): Promise<string[]> {
  await page.getByText(status, { exact: true }).waitFor();
  return await page.getByRole("listitem").allTextContents();
}

test("a newer query aborts the request before it", TIMEOUT, () => {
  const log = new Channel<string>({ capacity: Infinity });
  return withPage(async (query, signal) => {
    log.trySend(`asked ${query}`);
    if (query === "fl") return ["flow"];
    signal.onabort = () => log.trySend(`aborted ${query}`);
    await delay(Infinity, { signal });
    return ["stale"];
  }, async (page) => {
    await page.keyboard.press("f");
    assertEquals(await log.receive(), "asked f");
    await page.keyboard.press("l");

    const rest = [await log.receive(), await log.receive()];
    assertEquals(rest.sort(), ["aborted f", "asked fl"]);
    assertEquals(await resultsAt(page, "1 found for “fl”"), ["flow"]);
  });
});

test("a burst of keys makes one request", TIMEOUT, () => {
  const asked: string[] = [];
  return withPage((query) => {
    asked.push(query);
    return Promise.resolve([]);
  }, async (page) => {
    await page.clock.install({ time: 0 });
    await page.clock.pauseAt(3_600_000);
    await page.keyboard.type("merge");
    await page.clock.runFor(200);

    assertEquals(await resultsAt(page, "0 found for “merge”"), []);
    assertEquals(asked, ["merge"]);
  });
});

test("a failure is retried, and the page outlives it", TIMEOUT, () => {
  let calls = 0;
  return withPage(
    () =>
      ++calls < 5
        ? Promise.reject(new Error("Busy"))
        : Promise.resolve(["zip"]),
    async (page) => {
      await page.keyboard.press("z");
      assertEquals(await resultsAt(page, "The search failed: HTTP 503"), []);
      assertEquals(calls, 3);

      await page.keyboard.press("i");
      assertEquals(await resultsAt(page, "1 found for “zi”"), ["zip"]);
      assertEquals(calls, 5);
    },
  );
});

test(
  "typed markup stays text",
  TIMEOUT,
  () =>
    withPage((query) => Promise.resolve([query]), async (page) => {
      const markup = "<b>bold</b> & <img src=x>";
      await page.keyboard.type(markup);

      assertEquals(await resultsAt(page, `1 found for “${markup}”`), [markup]);
      assertEquals(await page.locator("b, img").count(), 0);
    }),
);
