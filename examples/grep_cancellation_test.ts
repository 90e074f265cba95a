import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { delay } from "@coldflow/flow";
import { testCancellation } from "@coldflow/flow/testing";
import { matches } from "./grep.ts";

const FOLDERS: Record<string, string[]> = {
  ".": ["a", "d/", "e/", "f/", "g/", "z"],
  "d/": ["binary", "c"],
  "e/": [],
  "f/": [],
  "g/": [],
};
/** What each read of a file gives. */
const FILES: Record<string, string[]> = {
  "a": ["hit 1\nmi", "ss\n", "miss\n", "miss\n", "miss\nhit 2"],
  "d/binary": ["hit\0"],
  "d/c": ["long ", "long ", "long ", "long ", "hit 3\n"],
  "z": ["hit 4\n"],
};
/** The time of a call to the file system, which takes no signal. */
const CALL_MS = 10;

for (const max of [3, Infinity]) {
  test(`a cancelled search for ${max} matches closes its file, and reports nothing`, async (t) => {
    let open = 0;
    t.mock.method(Deno, "readDir", async function* (path: string) {
      await delay(CALL_MS);
      for (const entry of FOLDERS[path]) {
        const isDirectory = entry.endsWith("/");
        yield {
          name: entry.replace("/", ""),
          isDirectory,
          isFile: !isDirectory,
        };
      }
    });
    t.mock.method(Deno, "open", async (path: string) => {
      await delay(CALL_MS);
      const reads = [...FILES[path]];
      open++;
      return {
        stat: () => Promise.resolve({}),
        async read(buffer: Uint8Array) {
          await delay(CALL_MS);
          if (reads.length === 0) return null;
          return new TextEncoder().encodeInto(reads.shift()!, buffer).written;
        },
        [Symbol.dispose]: () => open--,
      };
    });
    const errors = t.mock.method(console, "error", () => {});
    const search = { pattern: /hit/, path: undefined, max, encoding: "utf-8" };
    const found = new Set<string>();

    await testCancellation(
      (ctx) => {
        let cancelledAt: number | undefined;
        ctx.signal.addEventListener("abort", () => cancelledAt = Date.now());
        return matches(search, true).collect((line) => found.add(line), ctx)
          .catch((error) => {
            // A cancellation that comes just as a file is refused gives that failure.
            const isRefusal = error.message.startsWith("Binary file");
            if (!isRefusal || cancelledAt !== Date.now()) throw error;
          });
      },
      {
        // A file that is being opened is still read once.
        within: 2 * CALL_MS,
        check: () => assertEquals([open, errors.mock.callCount()], [0, 0]),
      },
    );

    assertEquals(found.size, Math.min(max, 4));
  });
}
