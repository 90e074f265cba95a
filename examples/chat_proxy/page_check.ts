/** The proxy's page in Chromium, with the proxy in a process of its own. */
import { once } from "node:events";
import { createServer, type ServerResponse } from "node:http";
import {
  type AddressInfo,
  connect,
  createServer as createRelay,
  type Server,
  type Socket,
} from "node:net";
import { after, test } from "node:test";
import { Channel } from "@coldflow/flow";
import { assert, assertEquals, assertMatch } from "@std/assert";
import { chromium, type Page } from "playwright-core";
import { freePort, onPath, ROOT } from "../../tests/runtimes/processes.ts";
import { Background } from "../../tests/support/background.ts";

const TIMEOUT = { timeout: 120_000 };
const browser = await chromium.launch({ executablePath: onPath("chromium") });
after(() => browser.close());

async function originOf(server: Server): Promise<string> {
  await once(server.listen(0, "127.0.0.1"), "listening");
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

/** A connection to `port` that the test can read and cut. */
function relayTo(port: number) {
  const sockets: Socket[] = [];
  let requests = "";
  const server = createRelay((client) => {
    const proxy = connect(port, "127.0.0.1");
    sockets.push(client);
    client.on("data", (bytes) => requests += bytes);
    for (const [a, b] of [[client, proxy], [proxy, client]]) {
      a.on("error", () => {}).on("close", () => b.destroy()).pipe(b);
    }
  });
  return {
    server,
    requests: () => requests,
    cut: () => sockets.splice(0).forEach((socket) => socket.destroy()),
  };
}

/** A proxy and a browser. The test writes the answers, unless the stand-in does. */
async function startChat({ useStandIn = false } = {}) {
  const calls = new Channel<ServerResponse>({ capacity: Infinity });
  let callCount = 0;
  const api = createServer((request, response) => {
    callCount++;
    request.resume();
    response.writeHead(200, { "content-type": "text/event-stream" });
    calls.trySend(response);
  });
  const args = useStandIn ? [] : [await originOf(api)];
  const port = await freePort();
  const proxy = new Background(
    onPath("deno"),
    [
      "run",
      "-N=127.0.0.1",
      "--node-modules-dir=manual",
      "examples/chat_proxy.ts",
      ...args,
      `${port}`,
    ],
    { cwd: ROOT },
  );
  await proxy.printed("Listening");
  const relay = relayTo(port);
  const origin = await originOf(relay.server);
  const context = await browser.newContext();
  const problems: string[] = [];
  context.on("weberror", (it) => problems.push(it.error().message));
  context.on("console", (it) => {
    if (/Security Policy|Trusted/.test(it.text())) problems.push(it.text());
  });

  async function open(url = origin) {
    const page = await context.newPage();
    await page.goto(url);
    return page;
  }
  return {
    origin,
    relay,
    open,
    nextCall: () => calls.receive(),
    callCount: () => callCount,
    async ask(question: string) {
      const page = await open();
      await page.getByLabel("Question").fill(question);
      await page.keyboard.press("Enter");
      await page.waitForURL(/#./);
      return page;
    },
    async [Symbol.asyncDispose]() {
      await context.close();
      await proxy.stop();
      relay.server.close();
      api.close();
      assertEquals(problems, []);
      assertMatch(proxy.output.trim(), /^.*Listening.*$/);
    },
  };
}

function say(call: ServerResponse, content: string) {
  call.write(
    `data: ${JSON.stringify({ choices: [{ delta: { content } }] })}\n\n`,
  );
}

const shows = (page: Page, text: string) =>
  page.locator("#answer").filter({ hasText: text }).waitFor();

/** The answer, once the status line reads `status`. */
async function answerAt(page: Page, status: string) {
  await page.getByRole("status").filter({ hasText: status }).waitFor();
  return await page.locator("#answer").textContent();
}

test("two tabs, a reload and a late tab show one answer", TIMEOUT, async () => {
  await using chat = await startChat();
  const first = await chat.ask("Count");
  const call = await chat.nextCall();
  say(call, "one ");
  const second = await chat.open(first.url());
  say(call, "two ");
  await shows(first, "one two");
  await shows(second, "one two");

  const reloading = first.reload();
  say(call, "three ");
  await reloading;
  say(call, "four");
  await shows(first, "four");
  call.end("data: [DONE]\n\n");
  await answerAt(second, "Done.");
  const late = await chat.open(first.url());

  for (const page of [first, second, late]) {
    assertEquals(await answerAt(page, "Done."), "one two three four");
  }
  assertEquals(chat.callCount(), 1);
  assertMatch(chat.relay.requests(), /\?last-event-id=[23] /);
});

test("a lost connection resumes through Last-Event-ID", TIMEOUT, async () => {
  await using chat = await startChat();
  const page = await chat.ask("Count");
  const call = await chat.nextCall();
  say(call, "one ");
  await shows(page, "one");

  chat.relay.cut();
  say(call, "two");
  call.end("data: [DONE]\n\n");

  assertEquals(await answerAt(page, "Done."), "one two");
  assertMatch(chat.relay.requests(), /^last-event-id: 1\r$/im);
  assertEquals(chat.callCount(), 1);
});

test("Stop aborts the call, and tells every tab", TIMEOUT, async () => {
  await using chat = await startChat();
  const first = await chat.ask("Count");
  const call = await chat.nextCall();
  const closed = once(call, "close");
  say(call, "one");
  const second = await chat.open(first.url());
  await shows(second, "one");

  await second.getByRole("button", { name: "Stop" }).click();

  await closed;
  for (const page of [first, second, await chat.open(first.url())]) {
    assertEquals(await answerAt(page, "Stopped."), "one");
    assert(await page.getByRole("button", { name: "Ask" }).isEnabled());
  }
});

test(
  "a cut answer says so, and a gone one is not retried",
  TIMEOUT,
  async () => {
    await using chat = await startChat();
    const page = await chat.ask("Count");
    const call = await chat.nextCall();
    say(call, "one");
    call.end();
    assertEquals(
      await answerAt(page, "Failed: The answer was cut short"),
      "one",
    );

    // The page says this only once the browser has closed the `EventSource`.
    const gone = await chat.open(`${chat.origin}/#unknown`);
    assertEquals(await answerAt(gone, "This answer is gone."), "");
  },
);

test("the stand-in answers, and markup stays text", TIMEOUT, async () => {
  await using chat = await startChat({ useStandIn: true });
  const markup = "<b>bold</b> &amp; <img src=x> é😀";
  const page = await chat.ask(markup);
  for (let load = 0; load < 2; load++) {
    await shows(page, `You asked: ${markup} I am`);
    assertEquals(await page.locator("b, img").count(), 0);
    await page.reload();
  }
});
