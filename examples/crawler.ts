/**
 * Visits every page of one site: four at a time, no more than RATE requests a
 * second (2 by default), with retries that obey `Retry-After` for up to a minute.
 * Ctrl-C aborts the requests under way and still prints the summary. It does not
 * read robots.txt: use a site of your own. With `--monitor`, it prints how long
 * each stage works and waits, every second.
 *
 *     npm ci
 *     deno run -N examples/crawler.ts URL [RATE] [--monitor]
 */
import {
  catchError,
  type Context,
  expand,
  filter,
  type Flow,
  flowOf,
  from,
  map,
  RateLimiter,
  retry,
  withTimeout,
} from "@coldflow/flow";
import { monitor } from "@coldflow/flow/monitor";
import { htmlLinks, htmlType } from "./_html_links.ts";
import { HttpError } from "./_http_error.ts";

const MAX_PAUSE = 60_000;

interface Page {
  readonly url: URL;
  /** The HTTP status, or why the last try failed. */
  readonly status: number | string;
  readonly links: URL[];
}

export function crawl(start: URL, limiter: RateLimiter): Flow<Page> {
  return from(() => {
    const seen = new Set<string>();
    const discover = (links: URL[]): URL[] =>
      links.map((link) => new URL(link.href.split("#")[0])).filter((url) =>
        url.protocol === start.protocol && url.host === start.host &&
        !seen.has(url.href) && seen.add(url.href)
      );
    const visit = (url: URL): Flow<Page> =>
      load(url, limiter).pipe(
        map((page) => ({ ...page, links: discover(page.links) })),
      );

    // A URL expands to its page, and a page to its URLs. Each URL is a value of
    // its own, so that the links of one page are visited concurrently.
    return flowOf<URL | Page>(...discover([start])).pipe(
      expand<URL | Page>((it) => it instanceof URL ? visit(it) : it.links, {
        concurrency: 4,
      }),
      filter((it): it is Page => !(it instanceof URL)),
    );
  });
}

/** Each try waits for the limiter, so retries also obey the rate and any pause. */
function load(url: URL, limiter: RateLimiter): Flow<Page> {
  return from(async (ctx) => {
    await limiter.acquire(ctx);
    return withTimeout(10_000, (ctx) => fetchPage(url, ctx), ctx);
  }).pipe(
    catchError<Page>((error) => {
      if (error instanceof HttpError) pause(limiter, error);
      throw error;
    }),
    retry(3, { backoff: { initial: 200 } }),
    catchError<Page>((error, { emit }) =>
      emit({ url, status: `failed (${describe(error)})`, links: [] })
    ),
  );
}

function pause(
  limiter: RateLimiter,
  { message, retryAfter = 0 }: HttpError,
): void {
  if (retryAfter > MAX_PAUSE) {
    console.error(
      `${message} with a Retry-After of ${retryAfter / 1000} s: pausing for ${
        MAX_PAUSE / 1000
      } s`,
    );
  }
  limiter.pause(Math.min(retryAfter, MAX_PAUSE));
}

/** Throws only when another try might help. */
async function fetchPage(url: URL, ctx: Context): Promise<Page> {
  // A redirect is taken as a link, so that it cannot lead off the site.
  const response = await fetch(url, { ...ctx, redirect: "manual" });
  const { status, headers } = response;
  const type = htmlType(response);
  if (response.ok && type) {
    return { url, status, links: htmlLinks(url, await response.bytes(), type) };
  }
  await response.body?.cancel();
  const error = new HttpError(response);
  if (error.isTransient) throw error;
  const location = URL.parse(headers.get("location") ?? "", url);
  return { url, status, links: location ? [location] : [] };
}

function describe(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  return error.cause ? describe(error.cause) : error.message;
}

if (import.meta.main) {
  const args = Deno.args.filter((arg) => arg !== "--monitor");
  const start = URL.parse(args[0] ?? "");
  const rate = Number(args[1] ?? 2);
  if (
    !start || !/^https?:$/.test(start.protocol) ||
    !(rate > 0 && rate < Infinity) || args.length > 2
  ) {
    console.error(
      "Usage: crawler.ts http[s]://HOST/PATH [REQUESTS_PER_SECOND] [--monitor]",
    );
    Deno.exit(2);
  }

  const interrupt = new AbortController();
  Deno.addSignalListener("SIGINT", () => interrupt.abort());

  const limiter = new RateLimiter(1, 1000 / rate);
  let site = crawl(start, limiter);
  if (Deno.args.includes("--monitor")) {
    // Pages are printed between the tables, so a table must not be redrawn.
    site = site.pipe(monitor((report) => console.error(`${report}\n`)));
  }
  let pages = 0;
  try {
    await site.collect(({ url, status }) => {
      pages++;
      if (typeof status === "string") Deno.exitCode = 1;
      console.log(`${url} ${status}`);
    }, { signal: interrupt.signal });
    console.error(`Pages visited: ${pages}`);
  } catch (error) {
    if (error !== interrupt.signal.reason) throw error;
    console.error(`Interrupted. Pages visited: ${pages}`);
    Deno.exitCode = 130;
  }
}
