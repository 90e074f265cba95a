/** Only Bun can run these. `file_sink_check.ts` starts it. */
import { join } from "node:path";
import { test } from "node:test";
import { assert, assertEquals, assertStrictEquals } from "@std/assert";
import * as f from "@coldflow/flow";
import { scratch } from "../runtimes/processes.ts";
import { failureOf } from "../support/bridge_probes.ts";
import { settle } from "../support/harness.ts";
import { failing } from "../support/sample_flows.ts";

const boom = new Error("boom");
const BLOCK = "x".repeat(100_000);
const spawn = (...command) => Bun.spawn(command, { stdin: "pipe" });

test("every value arrives in order, and the input is then closed", async () => {
  await using child = spawn("cat");
  const values = Array.from({ length: 200 }, (_, n) => `${n}`.repeat(n * 50));
  const chunks = values.map((it, n) =>
    n % 2 ? new TextEncoder().encode(it) : it
  );

  const [text] = await Promise.all([
    child.stdout.text(),
    f.from(chunks).pipe(f.pipeTo(child.stdin)),
  ]);

  assert(text === values.join(""));
});

test("a short value arrives while the flow waits", async () => {
  await using child = spawn("cat");
  const source = f.flow(async (ctx) => {
    await ctx.emit("ping\n");
    assertEquals(await f.from(child.stdout).pipe(f.lines(), f.first()), "ping");
  });

  await source.pipe(f.pipeTo(child.stdin));
});

test("a child that does not read holds the flow back, until an abort", async () => {
  await using child = spawn("sleep", "1000");
  const controller = new AbortController();
  let made = 0;
  const done = f.range(0, 1000).pipe(
    f.map(() => (made++, BLOCK)),
    f.pipeTo(child.stdin, controller),
  );
  await settle();
  controller.abort(boom);

  assertStrictEquals(await failureOf(done), boom);
  assert(made < 1000);
});

test("a failure of the flow ends the input, after the earlier values", async () => {
  await using child = spawn("cat");
  const done = failing(boom, "a", "b").pipe(f.pipeTo(child.stdin));

  assertStrictEquals(await failureOf(done), boom);
  assertEquals(await child.stdout.text(), "ab");
});

test("preventClose and preventAbort leave the input open", async () => {
  await using child = spawn("cat");
  await f.flowOf("a").pipe(f.pipeTo(child.stdin, { preventClose: true }));
  await failureOf(
    failing(boom, "b").pipe(f.pipeTo(child.stdin, { preventAbort: true })),
  );
  await f.flowOf("c").pipe(f.pipeTo(child.stdin));

  assertEquals(await child.stdout.text(), "abc");
});

test("a child that exits while it is written to fails the flow", async () => {
  for (const value of ["x", BLOCK]) {
    await using child = spawn("head", "-c", "1");
    const endless = f.flow(async ({ emit }) => {
      while (true) await emit(value);
    });
    const { code } = await failureOf(endless.pipe(f.pipeTo(child.stdin)));

    assert(["EPIPE", "ERR_STREAM_PREMATURE_CLOSE"].includes(code), code);
  }
});

test("a child that has exited fails the flow, with or without a value", async () => {
  for (const values of [[], ["a"]]) {
    await using child = spawn("cat");
    const late = f.flow(async (ctx) => {
      child.kill();
      await child.exited;
      await ctx.emitAll(f.from(values));
    });
    for (const source of [late, f.from(values)]) {
      const { code } = await failureOf(source.pipe(f.pipeTo(child.stdin)));
      assertEquals(code, "ERR_STREAM_PREMATURE_CLOSE");
    }
  }
});

test("a value that is neither text nor bytes fails the flow", async () => {
  await using child = spawn("cat");
  const error = await failureOf(f.flowOf(1).pipe(f.pipeTo(child.stdin)));

  assert(error instanceof TypeError);
});

test("a file is whole when pipeTo resolves", async () => {
  using folder = scratch();
  const file = Bun.file(join(folder.path, "out"));
  await f.flowOf("a", BLOCK, "b").pipe(f.pipeTo(file.writer()));

  assert(await file.text() === `a${BLOCK}b`);
});
