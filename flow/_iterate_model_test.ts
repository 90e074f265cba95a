/** Sets a flow's iterator beside a native async generator with the same body. */
import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { delay, flow } from "@coldflow/flow";
import fc from "fast-check";
import { inFakeTime } from "../tests/support/harness.ts";
import { pause } from "../tests/support/scripts.ts";

const bodies = fc.record({
  waits: fc.array(fc.nat(1), { maxLength: 3 }),
  fails: fc.boolean(),
  cleanup: fc.constantFrom("none", "slow", "fails"),
});
type Body = typeof bodies extends fc.Arbitrary<infer T> ? T : never;

type Iterator = AsyncIterator<unknown, unknown> & Partial<AsyncDisposable>;

const CALLS = {
  next: (it: Iterator) => it.next(),
  return: (it: Iterator) => it.return!(7),
  "return a promise": (it: Iterator) => it.return!(Promise.resolve(7)),
  throw: (it: Iterator) => it.throw!("Thrown in"),
  "throw undefined": (it: Iterator) => it.throw!(undefined),
  // Node 20's generators cannot be disposed of, so this stands in for that.
  dispose: (it: Iterator) =>
    it[Symbol.asyncDispose]?.() ?? it.return!().then(() => {}),
};
const calls = fc.array(
  fc.record({
    name: fc.constantFrom(
      "next",
      "next",
      ...Object.keys(CALLS),
    ) as fc.Arbitrary<keyof typeof CALLS>,
    overlaps: fc.boolean(),
  }),
  { maxLength: 8 },
);

async function cleanUp({ cleanup }: Body, log: unknown[]): Promise<void> {
  if (cleanup === "slow") await delay(5);
  log.push("cleaned up");
  if (cleanup === "fails") throw "Cleanup";
}

async function* native(
  body: Body,
  log: unknown[],
): Iterator & AsyncIterable<unknown> {
  try {
    for (const [n, ms] of body.waits.entries()) {
      log.push(`computing ${n}`);
      await pause(ms);
      yield n;
    }
    if (body.fails) throw "Body";
  } finally {
    await cleanUp(body, log);
  }
}

function ours(body: Body, log: unknown[]): Iterator {
  return flow(async ({ emit }) => {
    try {
      for (const [n, ms] of body.waits.entries()) {
        log.push(`computing ${n}`);
        await pause(ms);
        await emit(n);
      }
      if (body.fails) throw "Body";
    } finally {
      await cleanUp(body, log);
    }
  }).values();
}

test("a flow's iterator answers any calls as a native generator does", () =>
  fc.assert(
    fc.asyncProperty(bodies, calls, async (body, calls) => {
      const [expected, actual] = [[], []] as unknown[][];
      for (const [make, log] of [[native, expected], [ours, actual]] as const) {
        await inFakeTime(async () => {
          const work: unknown[] = [];
          const iterator = make(body, work);
          const answers: Promise<unknown>[] = [];
          let isComputing = false;
          for (
            const { name, overlaps } of [...calls, {
              name: "return" as const,
              overlaps: false,
            }]
          ) {
            // Ours differs on purpose: it interrupts a `next()` that is pending.
            if (!overlaps || (isComputing && name !== "next")) {
              await Promise.all(answers);
              log.push(work.splice(0));
              isComputing = false;
            }
            isComputing ||= name === "next";
            const answer = (CALLS[name](iterator) as Promise<unknown>).catch((
              error,
            ) => ({ error }));
            // A disposal wraps `return`, and so takes longer by some microtasks.
            answers.push(
              name === "dispose"
                ? answer
                : answer.then((it) => (log.push([name, it]), it)),
            );
          }
          log.push(await Promise.all(answers), work);
        });
      }
      assertEquals(actual, expected);
    }),
    { seed: 1, numRuns: 500 },
  ));
