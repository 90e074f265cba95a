/** HTTP/2's request and response only imitate streams, and hide that a client has left. */
import { once } from "node:events";
import * as http2 from "node:http2";
import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { first, flowOf, from, lines, pipeTo, toArray } from "@coldflow/flow";
import { failureOf, Probe } from "../support/bridge_probes.ts";
import { settle } from "../support/harness.ts";
import { type Cleanups, cleanups, listen } from "./loopback.ts";

/** A POST that has sent one line of its body. */
async function upload(after: Cleanups) {
  const server = http2.createServer();
  const port = await listen(after, server);
  const session = http2.connect(`http://127.0.0.1:${port}`);
  after.defer(() => session.destroy());
  const client = session.request({ ":method": "POST" }).on("error", () => {});
  client.write("one\n");
  const [request, response] = await once(server, "request") as [
    http2.Http2ServerRequest,
    http2.Http2ServerResponse,
  ];
  async function leave() {
    session.destroy();
    await once(response, "close");
    await settle();
  }
  return { client, request, response, leave };
}

async function assertClosedEarly(done: Promise<unknown>) {
  const { code } = await failureOf(done) as { code?: string };
  assertEquals(code, "ERR_STREAM_PREMATURE_CLOSE");
}

test("a whole HTTP/2 request is read and answered", async () => {
  using after = cleanups();
  const { client, request, response } = await upload(after);
  client.end("two\n");
  const answer = from<Uint8Array>(client).pipe(lines(), toArray());
  await from<Uint8Array>(request).pipe(pipeTo(response));

  assertEquals(await answer, ["one", "two"]);
});

test("an HTTP/2 request can be answered after an early stop", async () => {
  using after = cleanups();
  const { client, request, response } = await upload(after);
  const answer = from<Uint8Array>(client).pipe(lines(), first());
  const line = await from<Uint8Array>(request).pipe(lines(), first());
  await flowOf(`${line}\n`).pipe(pipeTo(response));

  assertEquals(await answer, "one");
});

test("pipeTo() rejects if the HTTP/2 client has left before it starts", async () => {
  using after = cleanups();
  const { response, leave } = await upload(after);
  await leave();

  await assertClosedEarly(flowOf("a").pipe(pipeTo(response)));
  await assertClosedEarly(flowOf().pipe(pipeTo(response)));
});

test("pipeTo() rejects if the HTTP/2 client leaves while the flow waits", async () => {
  using after = cleanups();
  const { response, leave } = await upload(after);
  const done = assertClosedEarly(new Probe(0).flow.pipe(pipeTo(response)));

  await leave();
  await done;
});

test("from() rejects if the HTTP/2 client has left before it starts", async () => {
  using after = cleanups();
  const { request, leave } = await upload(after);
  await leave();

  await assertClosedEarly(from(request).collect());
});

for (const collector of ["idle", "busy"]) {
  test(`from() rejects if the HTTP/2 client leaves while the collector is ${collector}`, async () => {
    using after = cleanups();
    const { request, leave } = await upload(after);
    let left: Promise<void> | undefined;

    await assertClosedEarly(
      from(request).collect(() => {
        left = leave();
        if (collector === "busy") return left;
      }),
    );
    await left;
  });
}
