import { test } from "node:test";
import process from "node:process";
import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import * as f from "@coldflow/flow";
import { monitor, named } from "@coldflow/flow/monitor";
import { runTest } from "@coldflow/flow/testing";
import { standIn } from "../tests/support/harness.ts";

function tableOf(source: f.Flow<unknown>): Promise<string> {
  return runTest(async (test) => {
    let table = "";
    await source.pipe(monitor((it) => table = String(it))).collect(
      undefined,
      test,
    );
    return table;
  });
}

const sentenceOf = async (source: f.Flow<unknown>) =>
  (await tableOf(source)).split("\n\n")[1].replaceAll("\n", " ");
const enrich = (n: number) => f.delay(100).then(() => n);

test("the table is aligned, and names the bottleneck", async () => {
  const table = await tableOf(
    f.range(0, 400).pipe(
      f.mapConcurrent(enrich, { concurrency: 8 }),
      f.chunked(50),
    ),
  );

  assertEquals(table.split("\n"), [
    "stage                  values  per s  working      starved  blocked  now",
    "range                     400     80           0%       0%     100%  done",
    "mapConcurrent(enrich)     400     80  ██████ 100%       0%       0%  done",
    "chunked                     8    1.6           0%     100%       0%  done",
    "collector                   8    1.6           0%     100%       0%  done",
    "",
    "The bottleneck is mapConcurrent(enrich): all 8 of its calls are nearly always",
    "busy.",
  ]);
});

test("the sentence gives a remedy where the figures show one", async () => {
  const uneven = (n: number) => f.delay(n % 8 === 0 ? 500 : 10);

  assertStringIncludes(
    await sentenceOf(f.range(0, 9).pipe(f.map(enrich), named("load"))),
    "load: it awaits one call at a time, and mapConcurrent",
  );
  assertStringIncludes(
    await sentenceOf(
      f.range(0, 80).pipe(f.mapConcurrent(uneven, { concurrency: 8 })),
    ),
    "set buffer or ordered: false",
  );
  assertStringIncludes(
    await sentenceOf(f.timer(100)),
    "There is no bottleneck",
  );
});

test("a long name, or one with control characters, stays plain text in 80 columns", async () => {
  const table = await tableOf(
    f.range(0, 1).pipe(
      f.map(enrich),
      named(`\x1b[2J\n\u202e${"長".repeat(99)}`),
    ),
  );

  assertStringIncludes(table, "\\u001b[2J\\u000a\\u202e");
  assert(!/[\p{Cc}\u202e]/u.test(table.replaceAll("\n", "")));
  for (const line of table.split("\n")) {
    assert(line.replaceAll("長", "..").length <= 80, line);
  }
});

for (const isTTY of [false, true]) {
  test(`with no listener, the table is ${isTTY ? "redrawn on a terminal" : "printed plainly to a file"}`, async () => {
    const written: string[] = [];
    {
      using _stderr = standIn(process, "stderr", {
        isTTY,
        columns: 100,
        write: (text: string) => written.push(text),
      });
      await runTest((test) =>
        f.timer(1500).pipe(monitor()).collect(undefined, test)
      );
    }
    const height = written[0].split("\n").length - 1;

    assertEquals(written.map((it) => it.slice(0, it.indexOf("stage"))), [
      "",
      isTTY ? `\x1b[${height}F\x1b[J` : "",
    ]);
  });
}
