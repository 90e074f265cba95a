import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { catchError, count, from, lines, take, toArray } from "@coldflow/flow";
import { assert, assertEquals } from "@std/assert";
import { bundle } from "../packaging/bundle.ts";
import { runtime, scratch, Service } from "./processes.ts";

const configWith = (flags: string[], settings: string) => `
  using Workerd = import "/workerd/workerd.capnp";
  const config :Workerd.Config = (
    services = [(name = "main", worker = (
      modules = [(name = "main.js", esModule = embed "main.js")],
      compatibilityDate = "2026-01-01",
      compatibilityFlags = ${JSON.stringify(flags)},
      ${settings}
    ))],
    sockets = [(name = "http", address = "127.0.0.1:0", service = "main")],
  );
`;

async function serve(
  body: (url: string, workerd: Service) => Promise<void>,
  worker = "edge_worker.js",
  flags: string[] = [],
  settings = "",
) {
  using folder = scratch();
  const config = join(folder.path, "config.capnp");
  writeFileSync(config, configWith(flags, settings));
  writeFileSync(
    join(folder.path, "main.js"),
    await bundle(
      `export { default } from "./runtimes/${worker}"; export * from "./runtimes/${worker}"`,
      {
        external: ["node:*"],
      },
    ),
  );
  await using workerd = new Service(
    runtime("workerd"),
    ...["serve", config, "--control-fd=1"],
  );
  const { port } = JSON.parse(await workerd.until((l) => l.includes("listen")));
  await body(`http://127.0.0.1:${port}`, workerd);
}

test("workerd streams two overlapping responses to their ends", () =>
  serve(async (url) => {
    // The first response cannot end before the second request has begun.
    const responses = [await fetch(url), await fetch(url)];

    const squares = Array.from({ length: 20 }, (_, n) => `${n * n}\n`);
    for (const response of responses) {
      assertEquals(await response.text(), `started\n${squares.join("")}`);
    }
  }));

test("workerd runs a flow's cleanup when its client disconnects", () =>
  serve(async (url, workerd) => {
    const { body } = await fetch(`${url}/endless`);
    const head = await from(body!).pipe(lines(), take(3), toArray());

    assertEquals(head, ["0", "1", "2"]);
    await workerd.until((line) => line.includes("cleaned up"));
  }));

test("workerd keeps each request's async context, whoever publishes", () =>
  serve(
    async (url) => {
      const listeners = [await fetch(`${url}/a`), await fetch(`${url}/b`)];
      assertEquals(await (await fetch(`${url}/publish`)).text(), "told 2");

      assertEquals(await listeners[0].text(), "listening /a /a /a /a");
      assertEquals(await listeners[1].text(), "listening /b /b /b /b");
    },
    "context_worker.js",
    ["nodejs_compat"],
  ));

const serveSharing = (body: (url: string) => Promise<void>) =>
  serve(
    body,
    "sharing_worker.js",
    [],
    `durableObjectNamespaces = [(className = "Feed", uniqueKey = "feed")],
    durableObjectStorage = (inMemory = void),
    bindings = [
      (name = "FEED", durableObjectNamespace = "Feed"),
      (name = "SELF", service = "main"),
    ],`,
  );

/** Starts a short response and a long one, and counts the lines of the long one. */
async function linesAfterFirstEnds(url: string): Promise<number> {
  const short = await fetch(`${url}?count=3`);
  const long = await fetch(`${url}?count=100`);
  await short.text();
  return await from(long.body!).pipe(lines(), catchError(() => {}), count());
}

test("workerd stops a top-level shared flow with the request that started it", () =>
  serveSharing(async (url) => {
    assert(await linesAfterFirstEnds(`${url}/top-level`) < 100);
  }));

test("workerd keeps a shared flow running in a Durable Object", () =>
  serveSharing(async (url) => {
    assertEquals(await linesAfterFirstEnds(`${url}/durable`), 100);
  }));

test("workerd runs timers and I/O between turns of the event loop", () =>
  serveSharing(async (url) => {
    const response = await fetch(`${url}/turns`);

    assertEquals(await response.json(), ["response", "timer"]);
  }));

test("workerd ends a flow quietly when its transform terminates", () =>
  serveSharing(async (url) => {
    const response = await fetch(`${url}/terminated`);

    assertEquals(await response.json(), [0, 1]);
  }));
