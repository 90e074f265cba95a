import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { delay, RateLimiter } from "@coldflow/flow";
import { testCancellation } from "@coldflow/flow/testing";
import { HttpError } from "./_http_error.ts";
import { crawl } from "./crawler.ts";

const HTML = { "content-type": "text/html" };
const HOME = ["a", "busy", "hung"].map((it) => `<a href="/${it}">`).join("");

test("a cancelled crawl leaves no request, and lists none as failed", async (t) => {
  let refusals = 0;
  let hangs = 0;
  t.mock.method(
    globalThis,
    "fetch",
    async ({ pathname }: URL, { signal }: RequestInit) => {
      const isHung = pathname === "/hung" && hangs++ === 0;
      await delay(isHung ? 60_000 : 150, { signal });
      if (pathname === "/busy" && refusals++ === 0) {
        const headers = { "retry-after": "1" };
        return new Response(null, { status: 429, headers });
      }
      const bytes = () =>
        delay(20, { signal }).then(() => new TextEncoder().encode(HOME));
      return { ok: true, status: 200, headers: new Headers(HTML), bytes };
    },
  );
  const statuses = new Set<string>();

  // A request that was not aborted would leave its timer.
  await testCancellation((ctx) => {
    refusals = hangs = 0;
    return crawl(new URL("http://127.0.0.1/"), new RateLimiter(1, 100))
      .collect(
        ({ url, status }) => statuses.add(`${url.pathname} ${status}`),
        ctx,
      )
      .catch((error) => {
        // A cancellation that comes just as a try fails gives that failure.
        const isOfTry = error instanceof HttpError ||
          error.name === "TimeoutError";
        if (!isOfTry) throw error;
      });
  });

  assertEquals([...statuses], ["/ 200", "/a 200", "/busy 200", "/hung 200"]);
});
