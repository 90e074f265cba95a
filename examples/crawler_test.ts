import { Channel, first, from, lines } from "@coldflow/flow";
import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { loopback } from "../tests/support/loopback.ts";
import { finish, start } from "../tests/support/run_example.ts";

const crawl = (...args: string[]) =>
  start("crawler.ts", ["-N=127.0.0.1"], args);

/** A loopback site that logs the path of each request. */
function site(answer: (path: string) => Response | Promise<Response>) {
  const requests: string[] = [];
  const server = loopback((request) => {
    const { pathname } = new URL(request.url);
    requests.push(pathname);
    return answer(pathname);
  });
  return { ...server, requests };
}

function page(...links: string[]): Response {
  return new Response(links.map((to) => `<a href="${to}">x</a>`).join(""), {
    headers: { "content-type": "text/html" },
  });
}

/** A site whose six inner pages each answer only when let through. */
function gatedSite() {
  const arrivals = new Channel<string>({ capacity: Infinity });
  const gate = new Channel<void>({ capacity: Infinity });
  const server = site(async (path) => {
    if (path === "/") return page(..."123456");
    arrivals.trySend(path);
    await gate.receiveCatching();
    return page();
  });
  return { ...server, arrivals, gate };
}

test("the crawler visits each page once and never leaves the origin", async () => {
  await using other = site(() => page());
  await using home = site((path) => {
    if (path === "/") return page("a", "/a#top", "away", "gone", other.origin);
    if (path === "/a") return page("/", "moved", "mailto:x", "http://[");
    if (path === "/b") return page("a");
    if (path === "/gone") return new Response(null, { status: 404 });
    const location = path === "/moved" ? "/b" : other.origin;
    return new Response(null, { status: 302, headers: { location } });
  });
  const { code, out, err } = await finish(crawl(home.origin, "1000"));
  assertEquals([code, err], [0, ["Pages visited: 6"]]);
  assertEquals(
    out.map((line) => line.slice(home.origin.length)).sort(),
    ["/ 200", "/a 200", "/away 302", "/b 200", "/gone 404", "/moved 302"],
  );
  assertEquals([home.requests.length, other.requests], [6, []]);
});

/** The paths that the crawler asks for after it has read `body`. */
async function followed(body: BodyInit, type = "text/html") {
  await using home = site((path) =>
    path === "/"
      ? new Response(body, { headers: { "content-type": type } })
      : page()
  );
  assertEquals((await finish(crawl(home.origin, "1000"))).code, 0);
  return home.requests.slice(1).map(decodeURI).sort();
}

test("the crawler finds the links that a browser would", async () => {
  const html = `<a href=bare>x</a> <A title="a > b" HREF = ' spaced '>x</A>
    <a data-href="data" href="real">x</a> <a data-href="only">x</a>
    <a href="caf&eacute;&#33;">x</a> <map><area href="area"></map>
    <!-- <a href="comment"> --> <script>"<a href='script'>"</script>
    <textarea><a href="text"></textarea>`;
  assertEquals(
    await followed(html),
    ["/area", "/bare", "/café!", "/real", "/spaced"],
  );
});

test("the crawler resolves every link against the first <base>", async () => {
  const html = `<a href="a">x</a> <base target="_top"> <base href="docs/">
    <base href="/other/"> <a href="b">x</a>`;
  assertEquals(await followed(html), ["/docs/a", "/docs/b"]);
  assertEquals(await followed(`<base href="http://["><a href="a">`), ["/a"]);
});

test("the crawler reads HTML, however its type is spelled, and nothing else", async () => {
  const types = ["Text/HTML", "application/xhtml+xml", "text/plain; of=html"];
  assertEquals(
    await Promise.all(types.map((type) => followed(`<a href="a">`, type))),
    [["/a"], ["/a"], []],
  );
});

test("the crawler reads a page in its own encoding", async () => {
  const link = `<a href="café">x</a>`;
  const found = await Promise.all([
    followed(Buffer.from(link, "latin1"), 'text/html; Charset="ISO-8859-1"'),
    followed(Buffer.from(`<meta charset=latin1>${link}`, "latin1")),
    followed(Buffer.from(link, "latin1")),
    followed(Buffer.from(`\uFEFF${link}`, "utf16le")),
    followed(Buffer.from(link)),
  ]);
  assertEquals(found, Array(5).fill(["/café"]));
});

test("the crawler waits for as long as Retry-After says", async () => {
  const times: number[] = [];
  await using home = site((path) => {
    if (path === "/") return page("a", "b");
    if (times.push(performance.now()) > 1) return page();
    return new Response(null, { status: 429, headers: { "retry-after": "1" } });
  });
  const { code } = await finish(crawl(home.origin, "1000"));
  assertEquals([code, times.length], [0, 3]);
  // A lower bound, which a slow machine cannot break.
  assert(times[2] - times[0] >= 990);
});

test("the crawler pauses for a minute at most, and says so", async () => {
  await using home = site(() =>
    new Response(null, { status: 429, headers: { "retry-after": "3600" } })
  );
  const child = crawl(home.origin);
  const said = await from(child.stderr).pipe(lines(), first());
  child.kill("SIGKILL");
  await Promise.all([child.stdout.cancel(), child.status]);
  assertEquals(said, "HTTP 429 with a Retry-After of 3600 s: pausing for 60 s");
});

test("the crawler retries a page, and gives up on it after four tries", async () => {
  let failures = 2;
  await using home = site((path) => {
    if (path === "/") return page("flaky", "down");
    if (path === "/flaky" && failures-- <= 0) return page();
    return new Response(null, { status: 503 });
  });
  const { code, out } = await finish(crawl(home.origin, "1000"));
  assertEquals([code, home.requests.length], [1, 1 + 3 + 4]);
  assertEquals(
    out.map((line) => line.slice(home.origin.length)).sort(),
    ["/ 200", "/down failed (HTTP 503)", "/flaky 200"],
  );
});

test("the crawler keeps to its rate", async () => {
  await using home = site((path) => path === "/" ? page(..."12345") : page());
  const began = performance.now();
  await finish(crawl(home.origin, "10"));
  // A lower bound, which a slow machine cannot break.
  assert(performance.now() - began >= 5 * 100);
  assertEquals(home.requests.length, 6);
});

test("the crawler runs four requests at once, and Ctrl-C ends them", async () => {
  await using home = gatedSite();
  using _opensOnExit = home.gate;
  const child = crawl(home.origin, "1000");
  for (let i = 0; i < 4; i++) await home.arrivals.receive();
  home.gate.trySend();
  assertEquals(await home.arrivals.receive(), "/5");
  child.kill("SIGINT");
  const { code, err } = await finish(child);
  assertEquals([code, err], [130, ["Interrupted. Pages visited: 2"]]);
  assertEquals(home.requests.length, 6);
});

test("the crawler needs a web address and a positive rate", async () => {
  await using home = site(() => page());
  for (const args of [[], ["nonsense"], ["data:,x"], [home.origin, "0"]]) {
    const { code, err } = await finish(crawl(...args));
    assertEquals([code, err.length], [2, 1]);
    assertStringIncludes(err[0], "Usage:");
  }
  assertEquals(home.requests, []);
});

test("--monitor adds a table to standard error, and changes nothing else", async () => {
  await using home = site((path) => path === "/" ? page("a") : page());
  const { code, out, err } = await finish(
    crawl("--monitor", home.origin, "1000"),
  );
  assertEquals([code, out, err.at(-1)], [
    0,
    [`${home.origin}/ 200`, `${home.origin}/a 200`],
    "Pages visited: 2",
  ]);
  assert(err.some((line) => /^\s*expand +4 /.test(line)), err.join("\n"));
  assert(err.some((line) => /^collector +2 .* done$/.test(line)));
});
