/**
 * Serves a search-as-you-type page on a loopback port. It answers slowly and
 * sometimes fails, to give the page something to abort and to retry.
 *
 *     deno run -A examples/search/server.ts
 *
 * @module
 */
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer, type Server, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { fileURLToPath } from "node:url";
import * as library from "@coldflow/flow";
import { build } from "esbuild";

/** Finds the results for `query`. The signal aborts if the page hangs up. */
export type Search = (query: string, signal: AbortSignal) => Promise<string[]>;

/** No inline script, no `eval`, and no string that is parsed as markup. */
const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "connect-src 'self'",
  "require-trusted-types-for 'script'",
].join("; ");

const pathOf = (name: string) => fileURLToPath(new URL(name, import.meta.url));

async function loadFiles(): Promise<Map<string, [type: string, body: string]>> {
  const { outputFiles } = await build({
    entryPoints: [pathOf("page.ts")],
    alias: { "@coldflow/flow": pathOf("../../mod.ts") },
    bundle: true,
    format: "esm",
    write: false,
  });
  return new Map([
    ["/", ["text/html", await readFile(pathOf("index.html"), "utf8")]],
    ["/style.css", ["text/css", await readFile(pathOf("style.css"), "utf8")]],
    ["/page.js", ["text/javascript", outputFiles[0].text]],
  ]);
}

function send(to: ServerResponse, status: number, type: string, body: string) {
  to.writeHead(status, {
    "content-type": `${type}; charset=utf-8`,
    "content-security-policy": POLICY,
  }).end(body);
}

/** Serves the page, with `search` behind it. */
export async function serve(
  search: Search,
): Promise<{ server: Server; url: string }> {
  const files = await loadFiles();
  const server = createServer(async (request, response) => {
    const [path, parameters] = request.url!.split("?");
    const file = files.get(path);
    if (file) return send(response, 200, ...file);
    if (path !== "/search") {
      return send(response, 404, "text/plain", "No such page");
    }

    const hangUp = new AbortController();
    response.on("close", () => hangUp.abort());
    try {
      const query = new URLSearchParams(parameters).get("q") ?? "";
      const results = await search(query, hangUp.signal);
      send(response, 200, "application/json", JSON.stringify(results));
    } catch (error) {
      send(response, 503, "text/plain", String(error));
    }
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address() as AddressInfo;
  return { server, url: `http://127.0.0.1:${port}/` };
}

if (import.meta.main) {
  const { url } = await serve(async (query, signal) => {
    await library.delay(600, { signal });
    if (Math.random() < 0.2) throw new Error("Busy");
    return Object.keys(library)
      .filter((name) => name.toLowerCase().includes(query.toLowerCase()));
  });
  console.log(`Open ${url}`);
}
