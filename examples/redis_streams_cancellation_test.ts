import { test } from "node:test";
import { assert, assertEquals } from "@std/assert";
import { delay } from "@coldflow/flow";
import { testCancellation } from "@coldflow/flow/testing";
import { createClient } from "redis";
import { consume } from "./redis_streams.ts";

const OPTIONS = {
  stream: "jobs",
  group: "workers",
  name: "one",
  concurrency: 2,
  retries: 0,
  claimAfter: 200,
};

/** `redis` makes a class for each set of options, and reuses only the latest. */
function fakeClients(url: string, commands: object): void {
  const client = createClient({ url, socket: { reconnectStrategy: false } });
  Object.defineProperties(
    client.constructor.prototype,
    Object.getOwnPropertyDescriptors(commands),
  );
}

test("a cancelled consumer closes its connections, and acknowledges only what is done", async () => {
  // If the fakes ever miss a client, it reaches this port and not a real Redis.
  using listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  const url = `redis://127.0.0.1:${listener.addr.port}`;
  const connections = new Map<object, AbortController>();
  let unread: string[] = [];
  let handled: string[] = [];
  let acknowledged: string[] = [];
  let acknowledgements = 0;
  const reply = <T>(client: object, value: T, ms = 5) =>
    delay(ms, connections.get(client)).then(() => value);

  fakeClients(url, {
    get isOpen() {
      return connections.has(this);
    },
    connect() {
      connections.set(this, new AbortController());
      return reply(this, this);
    },
    destroy() {
      connections.get(this)!.abort(new Error("Disconnected"));
      connections.delete(this);
    },
    xGroupCreate() {
      return reply(this, "OK");
    },
    xPendingRange() {
      return reply(this, []);
    },
    xClaimJustId() {
      return reply(this, []);
    },
    xReadGroup() {
      const messages = unread.splice(0).map((id) => ({ id, message: {} }));
      return reply(this, [{ messages }], messages.length > 0 ? 5 : 200);
    },
    xAck(_stream: string, _group: string, id: string) {
      acknowledged.push(id);
      acknowledgements++;
      return reply(this, 1);
    },
  });

  await testCancellation((ctx) => {
    [unread, handled, acknowledged] = [["1-0", "2-0", "3-0"], [], []];
    return consume({ ...OPTIONS, url }, async ({ id }, ctx) => {
      await delay(60, ctx);
      handled.push(id);
    }).collect(() => {}, ctx);
  }, {
    runFor: 300,
    check() {
      assertEquals(connections.size, 0);
      assertEquals(acknowledged.filter((id) => !handled.includes(id)), []);
    },
  });
  assert(acknowledgements > 3);
});
