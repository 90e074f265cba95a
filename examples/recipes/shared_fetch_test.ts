import { test } from "node:test";
import * as f from "@coldflow/flow";
import { assertEquals, assertRejects } from "@std/assert";
import { loopback } from "../../tests/support/loopback.ts";
import { sharedFetch } from "./shared_fetch.ts";

test("equal calls share a request, and each gets a response of its own", async () => {
  let requests = 0;
  await using server = loopback(({ headers }) => {
    requests++;
    return new Response(`for ${headers.get("authorization")}`, { status: 418 });
  });
  const as = async (headers: HeadersInit) => {
    const response = await sharedFetch(server.origin, { headers });
    return `${response.status} ${await response.text()}`;
  };

  assertEquals(
    await Promise.all([
      as({ authorization: "Ann", accept: "*/*" }),
      as({ Accept: "*/*", Authorization: "Ann" }),
      as({ authorization: "Bo", accept: "*/*" }),
    ]),
    ["418 for Ann", "418 for Ann", "418 for Bo"],
  );
  assertEquals(requests, 2);
  await as({ authorization: "Ann", accept: "*/*" });
  assertEquals(requests, 3);
});

test("one caller's abort leaves the request to the others", async () => {
  await using server = loopback(() => new Response(null, { status: 204 }));
  const controller = new AbortController();
  const leaving = sharedFetch(server.origin, controller);
  const staying = sharedFetch(server.origin);
  controller.abort(new Error("Left"));

  await assertRejects(() => leaving, Error, "Left");
  assertEquals((await staying).status, 204);
});

test("the last caller's abort ends the request", async () => {
  const controller = new AbortController();
  const ended = Promise.withResolvers<string>();
  await using server = loopback(() =>
    new Response(
      f.flow<Uint8Array>(async (ctx) => {
        await ctx.emit(Uint8Array.of(1));
        controller.abort(new Error("Left"));
        await f.delay(Infinity, ctx);
      }).pipe(
        f.onCompletion<Uint8Array>((_, { status }) => ended.resolve(status)),
        f.toReadableStream(),
      ),
    )
  );
  const calls = [1, 2].map(() => sharedFetch(server.origin, controller));

  await Promise.all(calls.map((it) => assertRejects(() => it, Error, "Left")));
  assertEquals(await ended.promise, "cancelled");
});
