import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { assert, assertEquals } from "@std/assert";
import { bundle } from "../packaging/bundle.ts";
import { runtime, scratch, Service } from "../runtimes/processes.ts";

const CONFIG = `
  using Workerd = import "/workerd/workerd.capnp";
  const config :Workerd.Config = (
    services = [(name = "limits", worker = (
      modules = [(name = "limits.js", esModule = embed "limits.js")],
      compatibilityDate = "2026-01-01",
    ))],
    sockets = [(name = "http", address = "127.0.0.1:0", service = "limits")],
  );
`;

test("requests on workerd share top-level limits", async (t) => {
  using folder = scratch();
  const at = (name: string) => join(folder.path, name);
  const code = await bundle(
    `export { default } from "./limits/limits_worker.js"`,
  );
  writeFileSync(at("limits.js"), code);
  writeFileSync(at("limits.capnp"), CONFIG);
  const args = ["serve", at("limits.capnp"), "--control-fd=1"];
  await using server = new Service(runtime("workerd"), ...args);
  const { port } = JSON.parse(await server.until((it) => /listen/.test(it)));

  async function get(path: string) {
    const response = await fetch(`http://127.0.0.1:${port}${path}`);
    assertEquals(response.status, 200);
    return await response.json();
  }
  const overlapping = (path: string) =>
    Promise.all([1, 2, 3, 4].map(() => get(path)));

  await t.test("a limiter serves them all, one turn at a time", async () => {
    const start = Date.now();
    const times = [...await overlapping("/limiter"), await get("/limiter")];
    // A request may go on later than its turn, but never earlier.
    assert(times.sort().every((time, n) => time >= start + n * 150 - 1));
  });

  await t.test("a mutex serves them all, one at a time", async () => {
    assertEquals(await overlapping("/mutex"), [1, 1, 1, 1]);
  });

  await t.test("a semaphore serves them all, within its permits", async () => {
    assert((await overlapping("/semaphore")).every((holders) => holders <= 2));
  });

  await t.test("one request may have more waiters than timers", async () => {
    assertEquals(await get("/many"), 12_000);
  });

  await t.test("a waiter whose request has ended blocks nobody", async () => {
    await get("/limiter");
    await get("/abandon-limiter");
    await get("/limiter");

    for (const path of ["/lock", "/abandon-mutex", "/unlock"]) await get(path);
    assertEquals(await get("/mutex"), 1);
  });
});
