/**
 * Visits every page of one site: four at a time, no more than RATE requests a
 * second (2 by default), with retries. Ctrl-C aborts the requests under way and
 * still prints the summary. It does not read robots.txt: use a site of your own.
 *
 *     deno run -N examples/crawler.ts URL [RATE]
 */
import {
  catchError,
  Channel,
  channelFlow,
  consumeAsFlow,
  type Context,
  first,
  type Flow,
  from,
  mapConcurrent,
  retry,
  ticker,
  withTimeout,
} from "@coldflow/flow";

interface Page {
  readonly url: string;
  /** The HTTP status, or why the last try failed. */
  readonly status: number | string;
  readonly links: string[];
}

function crawl(start: URL, rate: number): Flow<Page> {
  return channelFlow(async (producer) => {
    // Every request takes a tick, so that retries keep to the rate too.
    using ticks = ticker(producer, 1000 / rate, {
      initialDelay: 0,
      mode: "fixedDelay",
    });

    const visit = (url: string, ctx: Context): Promise<Page> =>
      from(async (ctx) => {
        await ticks.receive(ctx);
        return withTimeout(10_000, (ctx) => fetchPage(url, ctx), ctx);
      }).pipe(
        retry(3, { backoff: { initial: 200 } }),
        catchError<Page>((error, { emit }) =>
          emit({ url, status: `failed (${describe(error)})`, links: [] })
        ),
        first(ctx),
      );

    const frontier = new Channel<string>({ capacity: Infinity });
    const seen = new Set<string>();
    function discover(link: string, base?: string): void {
      const url = URL.parse(link.replace(/#.*/s, ""), base);
      if (url?.origin !== start.origin || seen.has(url.href)) return;
      seen.add(url.href);
      frontier.trySend(url.href);
    }

    let visited = 0;
    discover(start.href);
    await consumeAsFlow(frontier)
      .pipe(mapConcurrent(visit, { concurrency: 4, ordered: false }))
      .collect((page) => {
        for (const link of page.links) discover(link, page.url);
        if (++visited === seen.size) frontier.close();
        return producer.send(page);
      }, producer);
  });
}

/** Throws only when another try might help. */
async function fetchPage(url: string, ctx: Context): Promise<Page> {
  // A redirect is taken as a link, so that it cannot lead off the site.
  const response = await fetch(url, { ...ctx, redirect: "manual" });
  const { status, headers } = response;
  if (response.ok && headers.get("content-type")?.includes("html")) {
    const html = await response.text();
    const anchors = html.matchAll(/<a\s[^<>]*?href=(["'])(.*?)\1/gi);
    const links = Array.from(anchors, (a) => a[2].replaceAll("&amp;", "&"));
    return { url, status, links };
  }
  await response.body?.cancel();
  if (status === 429 || status >= 500) throw new Error(`HTTP ${status}`);
  const location = headers.get("location");
  return { url, status, links: location ? [location] : [] };
}

function describe(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  return error.cause ? describe(error.cause) : error.message;
}

const start = URL.parse(Deno.args[0] ?? "");
const rate = Number(Deno.args[1] ?? 2);
if (
  !start || !/^https?:$/.test(start.protocol) ||
  !(rate > 0 && rate < Infinity) || Deno.args.length > 2
) {
  console.error("Usage: crawler.ts http[s]://HOST/PATH [REQUESTS_PER_SECOND]");
  Deno.exit(2);
}

const interrupt = new AbortController();
Deno.addSignalListener("SIGINT", () => interrupt.abort());

let pages = 0;
try {
  await crawl(start, rate).collect(({ url, status }) => {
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
