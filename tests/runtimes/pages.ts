/** A page on a loopback port that runs one module and reports its result. */
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";

const PAGE = `<!doctype html>
<script type="module">
  const report = (outcome) =>
    fetch("/outcome", { method: "POST", body: JSON.stringify(outcome) });
  const fail = (error) => report({ error: error + "\\n" + error?.stack });
  addEventListener("error", (event) => fail(event.error ?? event.message));
  addEventListener("unhandledrejection", (event) => fail(event.reason));
  import("/main.js")
    .then((main) => main.default())
    .then((value) => report({ value }))
    .catch(fail);
</script>`;

export interface ServedPage extends Disposable {
  readonly url: string;
  /** Rejects if the module fails, or if the page has an uncaught error. */
  readonly result: Promise<unknown>;
}

/**
 * Serves a page that calls the default export of the module `main`, and sends
 * back its result as JSON. `scripts` are further modules by path, such as
 * `{ "/worker.js": code }`.
 */
export async function servePage(
  main: string,
  scripts: Record<string, string> = {},
): Promise<ServedPage> {
  const files: Record<string, string> = { ...scripts, "/main.js": main };
  const server = createServer(async (request, response) => {
    const path = request.url!;
    if (path === "/outcome") server.emit("outcome", await text(request));
    const isScript = path in files;
    response.writeHead(200, {
      "content-type": isScript ? "text/javascript" : "text/html",
      // These two let the page use shared memory.
      "cross-origin-opener-policy": "same-origin",
      "cross-origin-embedder-policy": "require-corp",
    });
    response.end(isScript ? files[path] : PAGE);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/`,
    result: once(server, "outcome").then(([json]) => {
      const { value, error } = JSON.parse(json);
      if (error) throw new Error(`The page failed: ${error}`);
      return value;
    }),
    [Symbol.dispose]: () => server.close().closeAllConnections(),
  };
}
