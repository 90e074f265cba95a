import { test } from "node:test";
import { assertEquals } from "@std/assert";
import * as f from "@coldflow/flow";

test("no object of the library inherits an enumerable member", async () => {
  await using app = f.createScope();
  const objects = [
    f.flowOf(),
    new f.MutableSharedFlow(),
    new f.MutableStateFlow(1),
    new f.Channel(),
    new f.Broadcast({ capacity: 1 }),
    new f.Mutex(),
    new f.Semaphore(1),
    new f.RateLimiter(1, 1),
    app.launch(() => {}),
    await f.scope((scope) => scope),
  ];

  for (let it of objects as object[]) {
    while ((it = Object.getPrototypeOf(it))) {
      assertEquals(Reflect.ownKeys({ ...it }), []);
    }
  }
});

test("a subclass can override the members whose keys are symbols", async () => {
  const seen: unknown[] = [];
  class Inbox extends f.Channel<number> {
    override get [Symbol.toStringTag]() {
      return `Inbox of ${super[Symbol.toStringTag]}`;
    }
    override [Symbol.asyncIterator]() {
      seen.push("iterated");
      return super[Symbol.asyncIterator]();
    }
  }
  const inbox = new Inbox({ capacity: 1 });
  inbox.trySend(1);
  inbox.close();

  for await (const n of inbox) seen.push(n);

  assertEquals(seen, ["iterated", 1]);
  assertEquals(String(inbox), "[object Inbox of Channel]");
});
