/** Runs each library of the README's comparison, and checks its cells. */
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { Stream } from "effect";
import * as rx from "rxjs";
import { assertEquals } from "@std/assert";
import * as f from "@coldflow/flow";
import * as peers from "./peers.ts";
import type { Peer } from "./peers.ts";

type Trial = (peer: Peer) => Promise<boolean>;

/** The cells of a row: this library, generators, RxJS, Effect, web streams. */
function row(title: string): string[] {
  const line = readFileSync(new URL("../../README.md", import.meta.url), "utf8")
    .split("\n").find((line) => line.startsWith(`| ${title} `));
  return line!.split("|").slice(2, -1).map((cell) => cell.trim());
}

function yesOrNo(answer: boolean): string {
  return answer ? "Yes" : "No";
}

async function answers(trial: Trial): Promise<string[]> {
  const { library, generator, observable, effect, webStream } = peers;
  const all = [library, generator, observable, effect, webStream];
  return (await Promise.all(all.map(trial))).map(yesOrNo);
}

/** Lets all that is ready run. No peer here sets a timer. */
async function turns(count = 10): Promise<void> {
  for (let n = 0; n < count; n++) await f.yieldNow();
}

const done = () => Promise.resolve();
const stop = () => Promise.resolve(false);
const live = () => new AbortController().signal;
const one = () => f.yieldNow().then(() => 1);

const holdsBack: Trial = async (peer) => {
  let made = 0;
  let ahead = 0;
  const read = peer({ next: () => (made++, one()), cleanUp: done });
  await read(async () => {
    await turns(20);
    ahead ||= made - 1;
    return false;
  }, live());
  return ahead <= 1; // a web stream queues one value by default
};

const runsAnew: Trial = async (peer) => {
  let consumers = 0;
  const read = peer({ next: one, cleanUp: done });
  for (const _ of [1, 2]) await read(() => (consumers++, stop()), live());
  return consumers === 2;
};

const interrupts: Trial = async (peer) => {
  const released = new f.Channel<number>({ capacity: 1 });
  let isWaiting = false;
  const next = (signal?: AbortSignal) => {
    isWaiting = true;
    return released.receive({ signal })
      .catch(() => 0)
      .finally(() => isWaiting = false);
  };
  const controller = new AbortController();
  const reading = peer({ next, cleanUp: done })(stop, controller.signal);
  await turns();
  assertEquals(isWaiting, true);
  controller.abort();
  await turns();
  const wasInterrupted = !isWaiting;
  released.close();
  await reading;
  return wasInterrupted;
};

const waitsForCleanup: Trial = async (peer) => {
  let isClean = false;
  const cleanUp = () => turns().then(() => void (isClean = true));
  await peer({ next: one, cleanUp })(stop, live());
  const hasWaited = isClean;
  await turns(30);
  assertEquals(isClean, true);
  return hasWaited;
};

test("the README says who has backpressure", async () => {
  assertEquals(row("Backpressure"), await answers(holdsBack));
});

test("the README says who runs anew for each consumer", async () => {
  const found = await answers(runsAnew);
  if (found[1] === "No" && await runsAnew(peers.generatorFunction)) {
    found[1] = "If called again";
  }
  assertEquals(row("Runs anew for each consumer"), found);
});

test("the README says who interrupts a waiting producer", async () => {
  assertEquals(row("Interrupts a waiting producer"), await answers(interrupts));
});

test("the README says who waits for async cleanup", async () => {
  const found = await answers(waitsForCleanup);
  if (found[4] === "Yes" && !await waitsForCleanup(peers.pipedWebStream)) {
    found[4] = "Not behind `pipeThrough`";
  }
  assertEquals(row("Waits for async cleanup"), found);
});

test("a web stream calls cancel while pull waits, so it can be wired by hand", async () => {
  let isCancelled = false;
  const controller = new AbortController();
  const reading = peers.webStream({
    next: () => new Promise(() => {}),
    cleanUp: () => (isCancelled = true, done()),
  })(stop, controller.signal);
  await turns();
  controller.abort();
  await reading;
  assertEquals(isCancelled, true);
});

test("the README says who has concurrent and timed operators", () => {
  const toolkits = [
    f,
    (async function* () {})(),
    rx,
    Stream,
    new ReadableStream(),
  ];
  assertEquals(
    row("Concurrent and timed operators"),
    toolkits.map((kit) => yesOrNo("merge" in kit && "debounce" in kit)),
  );
});
