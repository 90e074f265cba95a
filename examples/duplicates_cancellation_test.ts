import { test } from "node:test";
import { assert, assertEquals } from "@std/assert";
import { type Context, delay } from "@coldflow/flow";
import { testCancellation } from "@coldflow/flow/testing";
import { serveWorker } from "@coldflow/flow/worker";
import { findDuplicates } from "./duplicates.ts";

const FOLDERS: Record<string, string[]> = {
  ".": ["a", "d/", "e/", "f/", "g/", "z"],
  "d": ["b", "c"],
  "e": [],
  "f": [],
  "g": [],
};
const FILES: Record<string, string> = {
  "a": "one",
  "d/b": "two",
  "d/c": "one",
  "z": "three",
};
/** The time of a call to the file system, which takes no signal. */
const CALL_MS = 10;

let running = 0;

const deliver = (to: EventTarget, data: unknown) =>
  queueMicrotask(() => to.dispatchEvent(new MessageEvent("message", { data })));

/** Runs on this thread, and so on the virtual clock. */
class FakeWorker extends EventTarget {
  readonly #inside = Object.assign(new EventTarget(), {
    postMessage: (data: unknown) => deliver(this, data),
  });

  constructor() {
    super();
    running++;
    const hashFile = (path: string, ctx: Context) =>
      delay(100, ctx).then(() => ({ path, hash: FILES[path] }));
    serveWorker({ hashFile }, { port: this.#inside });
  }

  postMessage(data: unknown): void {
    deliver(this.#inside, data);
  }

  terminate(): void {
    running--;
  }
}

test("a cancelled search ends its workers, and reports nothing", async (t) => {
  t.mock.method(Deno, "readDir", async function* (path: string) {
    await delay(CALL_MS);
    for (const entry of FOLDERS[path]) {
      const isDirectory = entry.endsWith("/");
      yield { name: entry.replace("/", ""), isDirectory, isFile: !isDirectory };
    }
  });
  t.mock.method(
    Deno,
    "stat",
    (path: string) => delay(CALL_MS).then(() => ({ size: FILES[path].length })),
  );
  const errors = t.mock.method(console, "error", () => {});
  const RealWorker = globalThis.Worker;
  globalThis.Worker = FakeWorker as unknown as typeof Worker;
  let isEverDone = false;
  try {
    await testCancellation(async ({ signal }) => {
      assertEquals(await findDuplicates(".", signal), [["a", "d/c"]]);
      isEverDone = true;
    }, {
      within: CALL_MS,
      check: () => assertEquals([running, errors.mock.callCount()], [0, 0]),
    });
  } finally {
    globalThis.Worker = RealWorker;
  }
  assert(isEverDone);
});
