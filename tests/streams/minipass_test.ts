/** `tar` and `glob` use Minipass, whose streams only resemble Node's. */
import { Buffer } from "node:buffer";
import {
  createWriteStream,
  mkdirSync,
  readFileSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { assertEquals, assertStrictEquals } from "@std/assert";
import { globStream } from "glob";
import * as tar from "tar";
import {
  concat,
  first,
  flowOf,
  from,
  onCompletion,
  pipeTo,
  take,
  toArray,
} from "@coldflow/flow";
import { scratch } from "../runtimes/processes.ts";
import { failureOf } from "../support/bridge_probes.ts";
import { settle } from "../support/harness.ts";
import { failing } from "../support/sample_flows.ts";

const NAMES = Array.from({ length: 20 }, (_, n) => `in/${10 + n}.txt`);
const contentOf = (name: string) => name.repeat(10_000);

/** A folder with the files of `NAMES`, and an empty `out`. */
function files() {
  const folder = scratch();
  for (const name of ["in", "out"]) mkdirSync(join(folder.path, name));
  for (const name of NAMES) {
    writeFileSync(join(folder.path, name), contentOf(name));
  }
  return folder;
}

function assertExtracted(folder: string) {
  for (const name of NAMES) {
    const text = readFileSync(join(folder, "out", name), "utf8");
    assertEquals(text, contentOf(name));
  }
}

for (const gzip of [false, true]) {
  test(`from() reads every byte of tar.create(), with gzip ${gzip}`, async () => {
    using folder = files();
    const file = join(folder.path, "archive");
    await from(() => tar.create({ cwd: folder.path, gzip }, NAMES))
      .pipe(pipeTo(createWriteStream(file)));
    await tar.extract({ file, cwd: join(folder.path, "out"), strict: true });
    assertExtracted(folder.path);
  });

  test(`pipeTo() writes to tar.extract(), with gzip ${gzip}`, async () => {
    using folder = files();
    await from(() => tar.create({ cwd: folder.path, gzip }, NAMES))
      .pipe(pipeTo(tar.extract({ cwd: join(folder.path, "out") })));
    assertExtracted(folder.path);
  });
}

test("from() throws the failure of tar.create(), however early", async () => {
  using folder = files();
  const create = () => tar.create({ cwd: folder.path }, ["missing"]);
  const failed = create();
  await new Promise((resolve) => failed.once("error", resolve));
  for (const source of [from(create), from(failed)]) {
    const error = await failureOf(source.collect());
    assertEquals((error as { code: string }).code, "ENOENT");
  }
});

test("pipeTo(tar.extract()) throws a failure of either side", async () => {
  using folder = files();
  const extract = () => tar.extract({ cwd: folder.path, strict: true });
  const garbage = flowOf(Buffer.alloc(2048, "x"));
  const error = await failureOf(garbage.pipe(pipeTo(extract())));
  assertEquals((error as { code: string }).code, "TAR_ENTRY_INVALID");

  const boom = new Error("boom");
  const source = concat(flowOf(Buffer.alloc(100)), failing<Buffer>(boom));
  assertStrictEquals(await failureOf(source.pipe(pipeTo(extract()))), boom);
});

test("from() reads every path of globStream(), or only the first", async () => {
  using folder = files();
  const paths = (pattern: string) =>
    globStream(pattern, { cwd: folder.path, posix: true });
  assertEquals((await from(paths("**/*.txt")).pipe(toArray())).sort(), NAMES);
  assertEquals(await from(paths("*.none")).pipe(toArray()), []);

  const stream = paths("**");
  await from(stream).pipe(onCompletion(settle), first());
  assertEquals(stream.destroyed, true);
});

test("from() stops tar.create() early", async () => {
  using folder = files();
  const stream = tar.create({ cwd: folder.path }, NAMES.slice(0, 1));
  const chunks = await from(stream).pipe(take(1), toArray());
  assertEquals([chunks.length, stream.destroyed], [1, true]);
});

test("from() fails when a Minipass stream is destroyed midway", async () => {
  const stream = new tar.Pack();
  const done = from(stream).collect();
  stream.destroy();
  assertEquals((await failureOf(done) as Error).message, "Premature close");
});
