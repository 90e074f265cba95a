/**
 * Sends a million messages through `handleMessages` and `batchCalls`, and prints
 * how the heap grows after the first tenth. The heap is read after a forced
 * collection, from inside the running flow. It fails at a megabyte of growth.
 *
 * Usage: `npx tsx --expose-gc bench/service/messages_memory.ts`.
 * `BENCH_SMOKE=1` checks the results on a tiny input.
 */
import { strictEqual } from "node:assert";
import process from "node:process";
import { count, delay, flow } from "../../mod.ts";
import {
  batchCalls,
  handleMessages,
  type HandleMessagesOptions,
} from "../../service/mod.ts";
import { printHeader, printRow } from "../markdown.ts";
import { IS_SMOKE } from "../settings.ts";

const MESSAGES = IS_SMOKE ? 10_000 : 1_000_000;
const ALLOWED = 1_000_000;

interface Message {
  readonly id: number;
  readonly rows: number[];
}

type Options = Partial<HandleMessagesOptions<Message>>;

const done = (): Promise<void> => Promise.resolve();

/** The first message has a partition of its own, or it would stop the flow. */
const partition = ({ id }: Message): number => id === 0 ? -1 : id % 8;

const WAYS: Record<string, Options> = {
  "ack": { ack: done },
  "ack, with a new key for each": { ack: done, key: ({ id }) => id },
  "commit": { commit: done, partition },
  "commit, with a new partition for each": {
    commit: done,
    partition: ({ id }) => id,
  },
};

function heapAfterCollection(): number {
  const { gc } = globalThis as { gc?: () => void };
  if (!gc) throw new Error("Run with --expose-gc");
  for (let pass = 0; pass < 2; pass++) gc();
  return process.memoryUsage().heapUsed;
}

/** The growth in bytes. If `isStuck`, the first message waits for all the others. */
async function measure(options: Options, isStuck: boolean): Promise<number> {
  let saved = 0;
  let growth = NaN;
  let free = (): void => {};
  const stuck = new Promise<void>((resolve) => free = resolve);
  const insert = batchCalls((rows: number[]) => {
    saved += rows.length;
    return done();
  }, { size: 500 });

  const source = flow<Message>(async (ctx) => {
    let early = NaN;
    for (let id = 0; id < MESSAGES; id++) {
      await ctx.emit({ id, rows: Array(id % 4).fill(id) });
      if (id !== MESSAGES / 10 && id !== MESSAGES - 1) continue;
      // The messages under way finish first, as their number varies.
      await delay(50, ctx);
      if (id === MESSAGES / 10) early = heapAfterCollection();
      else growth = heapAfterCollection() - early;
    }
    free();
  });
  const emitted = await source.pipe(
    handleMessages(
      ({ id, rows }: Message, ctx) =>
        isStuck && id === 0
          ? stuck
          : Promise.all(rows.map((row) => insert(row, ctx))),
      {
        concurrency: 1000,
        extend: done,
        extendEvery: 100,
        release: done,
        ...options,
      },
    ),
    count(),
  );
  strictEqual(emitted, MESSAGES);
  strictEqual(saved, MESSAGES * 1.5);
  return growth;
}

printHeader(["Messages with", "Heap growth, kB", "While one is stuck, kB"]);
for (const [name, options] of Object.entries(WAYS)) {
  const growths = [await measure(options, false), await measure(options, true)];
  printRow([name, ...growths.map((it) => String(Math.round(it / 1000)))]);
  if (Math.max(...growths) >= ALLOWED && !IS_SMOKE) process.exitCode = 1;
}
