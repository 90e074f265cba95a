/** Node alone counts the listeners of a signal. A warning is printed only once. */
import { getEventListeners, once, setMaxListeners } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { test } from "node:test";
import * as f from "@coldflow/flow";
import { assertEquals, assertMatch } from "@std/assert";

async function warningsOf(t, calls, concurrency, call): Promise<string[]> {
  const warn = t.mock.method(console, "warn", () => {});
  await f.range(0, calls).pipe(f.mapConcurrent(call, { concurrency }))
    .collect();
  return warn.mock.calls.map((it) => it.arguments[0]);
}

test("the listeners that fetch leaves to the garbage collector cause no warning", async (t) => {
  await using server = createServer((_, response) => response.end());
  await once(server.listen(0, "127.0.0.1"), "listening");
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  // A request adds the listener, and keeping the request keeps the listener.
  const requests: Request[] = [];
  let mostListeners = 0;

  const warnings = await warningsOf(t, 21_000, 8, async (n, { signal }) => {
    requests.push(new Request(url, { signal }));
    if (n % 1000 !== 999) return;
    await (await fetch(requests[n])).text();
    mostListeners = getEventListeners(signal, "abort").length;
  });

  assertEquals([warnings, mostListeners], [[], 21_000]);
});

test("10,000 calls at a time that remove their listeners cause no warning", async (t) => {
  const warnings = await warningsOf(
    t,
    30_000,
    10_000,
    async (_, { signal }) => {
      const listener = () => {};
      signal.addEventListener("abort", listener);
      await new Promise(setImmediate);
      signal.removeEventListener("abort", listener);
    },
  );

  assertEquals(warnings, []);
});

test("calls that leave a listener on a signal of their own cause no warning", async (t) => {
  const call = (signal) => signal.addEventListener("abort", () => {});
  const warnings = await warningsOf(
    t,
    30_000,
    8,
    (_, ctx) => f.scope((own) => call(own.signal), ctx),
  );

  assertEquals(warnings, []);
});

test("30,000 calls that leave a listener behind cause one warning", async (t) => {
  const warnings = await warningsOf(t, 30_000, 8, async (_, { signal }) => {
    setMaxListeners(5, signal);
    signal.addEventListener("abort", () => {});
    await undefined;
  });

  assertEquals(warnings.length, 1);
  assertMatch(warnings[0], /abort listeners.*scope\(/);
});
