import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { runInNewContext } from "node:vm";
import fc from "fast-check";
import {
  assertEquals,
  assertInstanceOf,
  assertMatch,
  assertRejects,
  assertStringIncludes,
  assertThrows,
} from "@std/assert";
import {
  count,
  first,
  flowOf,
  from,
  lines,
  type LinesOptions,
  map,
  onEach,
  repeat,
  single,
} from "@coldflow/flow";
import { eventsOf, failing } from "../tests/support/sample_flows.ts";

const boom = new Error("Boom");

type Chunk = string | ArrayBufferView | ArrayBuffer;

const SEEDED = { seed: 20_240_229, numRuns: 200 };
const BOM = "\uFEFF";

const utf8 = (text: string) => [...new TextEncoder().encode(text)];
const units = (text: string) =>
  text.split("").map((unit) => unit.charCodeAt(0));
const utf16le = (text: string) =>
  units(text).flatMap((unit) => [unit & 255, unit >> 8]);
const utf16be = (text: string) =>
  units(text).flatMap((unit) => [unit >> 8, unit & 255]);

/** A legacy encoding of ASCII and of the characters in `table`. */
function legacy(
  encoding: string,
  table: Record<string, number[]>,
  invalid?: number[],
): Format {
  return {
    name: encoding,
    encoding,
    letters: Object.keys(table),
    encode: (text) => [...text].flatMap((it) => table[it] ?? units(it)),
    invalid,
  };
}

interface Format {
  name: string;
  encoding?: string;
  mark?: string;
  letters: string[];
  encode(text: string): number[];
  /** Bytes that are invalid before a letter, a line break or the end. */
  invalid?: number[] | undefined;
}

// In UTF-16 the last three hold the bytes of LF and CR, aligned or not.
const UNICODE = ["é", "€", "😀", "\u2028", "\u0a0d", "\u0a00", "\u010a"];
const UTF8 = { letters: UNICODE, encode: utf8, invalid: [0xe2, 0x82] };
const UTF16LE = {
  letters: UNICODE,
  encode: utf16le,
  invalid: utf16le("\ud83d"),
};
const UTF16BE = {
  letters: UNICODE,
  encode: utf16be,
  invalid: utf16be("\udc00"),
};
const FORMATS: Format[] = [
  { ...UTF8, name: "UTF-8" },
  { ...UTF8, name: "UTF-8 with a BOM", mark: BOM, encoding: "shift_jis" },
  { ...UTF16LE, name: "UTF-16LE with a BOM", mark: BOM },
  { ...UTF16BE, name: "UTF-16BE with a BOM", mark: BOM, encoding: "utf-16le" },
  { ...UTF16LE, name: "UTF-16LE", encoding: "utf-16le" },
  { ...UTF16BE, name: "UTF-16BE", encoding: "utf-16be" },
  legacy("windows-1252", { "é": [0xe9], "€": [0x80], "ï": [0xef] }),
  legacy("shift_jis", { "あ": [0x82, 0xa0], "表": [0x95, 0x5c], "ｱ": [0xb1] }, [
    0x82,
    0x20,
  ]),
  legacy("gb18030", { "中": [0xd6, 0xd0], "😀": [0x94, 0x39, 0xfc, 0x36] }, [
    0x81,
    0x20,
  ]),
];

function textOf(letters: string[]): fc.Arbitrary<string> {
  return fc.array(fc.constantFrom("a", " ", "\n", "\r", "\r\n", ...letters), {
    maxLength: 30,
  })
    .map((parts) => parts.join(""));
}

/** The lengths of the first chunks. Some are empty, and the last takes the rest. */
const SIZES = fc.array(fc.nat(5), { maxLength: 40, size: "max" });

function cut<T extends string | Uint8Array>(whole: T, sizes: number[]): T[] {
  let at = 0;
  return [...sizes, Infinity].map((size) => whole.slice(at, at += size) as T);
}

function expectedLines(text: string): string[] {
  const all = text.split(/\r\n|\r|\n/);
  return all.at(-1) === "" ? all.slice(0, -1) : all;
}

function read(chunks: Chunk[], options?: LinesOptions): Promise<unknown[]> {
  return eventsOf(from(chunks).pipe(lines(options)));
}

/** Takes the error off the end of `events`. */
function popError(events: unknown[]): Error {
  const { error } = events.pop() as { error?: unknown };
  assertInstanceOf(error, Error);
  return error;
}

for (const { name, encoding, mark = "", letters, encode, invalid } of FORMATS) {
  test(`lines() reads ${name} however it is cut into chunks`, () =>
    fc.assert(
      fc.asyncProperty(textOf(letters), SIZES, async (text, sizes) => {
        const bytes = Uint8Array.from(encode(mark + text));
        assertEquals(
          await read(cut(bytes, sizes), { encoding }),
          expectedLines(text),
        );
      }),
      SEEDED,
    ));

  if (!invalid) continue;
  test(`lines() names the line with invalid ${name}, after those before it`, () =>
    fc.assert(
      fc.asyncProperty(
        textOf(letters),
        textOf(letters),
        SIZES,
        async (before, after, sizes) => {
          const bytes = Uint8Array.from([
            ...encode(mark + before),
            ...invalid,
            ...encode(after),
          ]);
          const earlier = expectedLines(`${before}?`).slice(0, -1);
          const events = await read(cut(bytes, sizes), { encoding });
          assertMatch(
            popError(events).message,
            new RegExp(
              `^Cannot read line ${earlier.length + 1}: .* encoding option`,
            ),
          );
          assertEquals(events, earlier);
        },
      ),
      SEEDED,
    ));
}

test("lines() reads strings however they are cut into chunks", () =>
  fc.assert(
    fc.asyncProperty(
      fc.constantFrom("", BOM),
      textOf(UNICODE),
      SIZES,
      async (mark, text, sizes) => {
        assertEquals(await read(cut(mark + text, sizes)), expectedLines(text));
      },
    ),
    SEEDED,
  ));

test("lines() drops only the first BOM", async () => {
  const text = `${BOM}${BOM}a\n${BOM}b`;
  for (const chunk of [text, Uint8Array.from(utf8(text))]) {
    assertEquals(await read([chunk]), [`${BOM}a`, `${BOM}b`]);
  }
});

test("lines() reads a text that ends within what could have been a BOM", async () => {
  assertEquals(
    await read([Uint8Array.of(0xef), Uint8Array.of(0xbb)], {
      encoding: "latin1",
    }),
    ["ï»"],
  );
  assertEquals(await read([Uint8Array.of(0)]), ["\0"]);
});

test("lines() refuses UTF-32 instead of garbling it", async () => {
  for (const mark of [[0xff, 0xfe, 0, 0], [0, 0, 0xfe, 0xff]]) {
    const events = await read(cut(Uint8Array.from(mark), [2]), {
      fatal: false,
    });
    assertStringIncludes(popError(events).message, "UTF-32");
  }
});

test("lines() refuses UTF-16 that ends in half a unit", async () => {
  const events = await read([Uint8Array.from([...utf16le(`${BOM}a\n`), 98])]);
  assertStringIncludes(
    popError(events).message,
    "line 2: it is not valid utf-16le",
  );
  assertEquals(events, ["a"]);
});

test("lines() replaces invalid bytes when not fatal", async () => {
  const bytes = Uint8Array.of(97, 0xe9, 10, 98, 0xe2, 0x82);
  assertEquals(await read([bytes], { fatal: false }), ["a\uFFFD", "b\uFFFD"]);
});

test("lines() takes buffers and views, and refuses other chunks", async () => {
  const { buffer } = Uint8Array.from(utf8("a\nb\n"));
  assertEquals(await read([buffer, new DataView(buffer, 2, 1)]), [
    "a",
    "b",
    "b",
  ]);
  assertStringIncludes(
    popError(await read([1 as never])).message,
    "each chunk must be a string or bytes, received 1",
  );
});

test("lines() lets its source write each chunk over the last", async () => {
  const chunk = new Uint8Array(1);
  const source = from(utf8(`${BOM}é\n😀`)).pipe(
    map((byte) => chunk.fill(byte)),
  );
  assertEquals(await eventsOf(source.pipe(lines())), ["é", "😀"]);
});

test("lines() emits a line at its CR, without waiting for what follows", async () => {
  assertEquals(await eventsOf(failing(boom, "a\r").pipe(lines())), ["a", {
    error: boom,
  }]);
});

test("lines() does not pass off the start of a line as a line when its source fails", async () => {
  assertEquals(await eventsOf(failing(boom, "a\nb").pipe(lines())), ["a", {
    error: boom,
  }]);
});

test("lines() allows maxLength characters and no more, however they are cut", () =>
  fc.assert(
    fc.asyncProperty(SIZES, async (sizes) => {
      const bytes = Uint8Array.from(utf8("ééé\r\nabc\nabcd\nz"));
      const events = await read(cut(bytes, sizes), { maxLength: 3 });
      const error = popError(events);
      assertInstanceOf(error, RangeError);
      assertStringIncludes(
        error.message,
        "line 3: it is longer than maxLength, 3",
      );
      assertEquals(events, ["ééé", "abc"]);
    }),
    SEEDED,
  ));

test("lines() gives up on an endless line after 16 Mi characters", async () => {
  let chunks = 0;
  const endless = flowOf("x".repeat(2 ** 20)).pipe(
    repeat(Infinity),
    onEach(() => chunks++),
  );
  await assertRejects(
    () => endless.pipe(lines(), first()),
    RangeError,
    "line 1: it is longer than maxLength",
  );
  assertEquals(chunks, 17);
});

// Looking at the line so far for each chunk would take 2 × 10¹² steps.
test("lines() does linear work on one very long line", async () => {
  const text = "x".repeat(64);
  for (const chunk of [text, Uint8Array.from(utf8(text))]) {
    const line = await flowOf<Chunk>(chunk).pipe(
      repeat(2 ** 18),
      lines(),
      single(),
    );
    assertEquals(line.length, 2 ** 24);
  }
});

// Searching the rest of the chunk for the absent break would take 2 × 10¹² steps.
test("lines() does linear work on one chunk of very many lines", async () => {
  for (const end of ["\n", "\r"]) {
    assertEquals(
      await flowOf(end.repeat(2 ** 21)).pipe(lines(), count()),
      2 ** 21,
    );
  }
});

function withTextDecoder(value: unknown): Disposable {
  const original = TextDecoder;
  Object.assign(globalThis, { TextDecoder: value });
  return { [Symbol.dispose]: () => globalThis.TextDecoder = original };
}

test("lines() takes an ArrayBuffer of another realm", async () => {
  const bytes = runInNewContext("new Uint8Array([97, 10]).buffer");
  assertEquals(await flowOf(bytes).pipe(lines(), single()), "a");
});

test("lines() names the bad line to a decoder of another realm", async () => {
  using _ = withTextDecoder(
    class extends TextDecoder {
      override decode(...args: Parameters<TextDecoder["decode"]>): string {
        try {
          return super.decode(...args);
        } catch {
          throw runInNewContext("new TypeError('Invalid data')");
        }
      }
    },
  );
  const seen: string[] = [];
  const text = flowOf(Uint8Array.of(97, 10, 98, 10, 0xff, 10)).pipe(lines());
  const reading = () => text.collect((line) => seen.push(line));
  await assertRejects(reading, TypeError, "line 3");
  assertEquals(seen, ["a", "b"]);
});

test("lines() says so where TextDecoder is missing", () => {
  using _ = withTextDecoder(undefined);
  assertThrows(() => lines(), TypeError, "TextDecoder is missing");
});

test("lines says so when its input is still gzipped", async () => {
  await assertRejects(
    () => flowOf(gzipSync("a\nb\n")).pipe(lines(), count()),
    TypeError,
    "line 1: it is not valid utf-8; it looks gzipped",
  );
});

test("lines() joins a long line that arrives one character at a time", async () => {
  const long = Array.from({ length: 5000 }, (_, n) => n % 7).join("");
  const events = await eventsOf(from(`${long}\n${long}`).pipe(lines()));
  assertEquals(events.slice(0, 2), [long, long]);
});
