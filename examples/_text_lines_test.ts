import { from, toArray } from "@coldflow/flow";
import { assertEquals, assertRejects } from "@std/assert";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { linesWithBreaks } from "./_text_lines.ts";

const read = (chunks: Uint8Array[], loneCr = false) =>
  from(chunks).pipe(linesWithBreaks("utf-8", { loneCr }), toArray());

test("lines keep their breaks wherever the bytes are cut", async () => {
  const text = "\uFEFFé\r\n\r\r\n😀\rb\n\nc\r";
  const utf16 = Buffer.from(text, "utf16le");
  for (const bytes of [Buffer.from(text), utf16, Buffer.from(utf16).swap16()]) {
    for (let cut = 0; cut <= bytes.length; cut++) {
      const chunks = [bytes.subarray(0, cut), bytes.subarray(cut)];
      assertEquals(await read(chunks), [
        "é\r\n",
        "\r\r\n",
        "😀\rb\n",
        "\n",
        "c\r",
      ]);
      assertEquals(await read(chunks, true), [
        "é\r\n",
        "\r",
        "\r\n",
        "😀\r",
        "b\n",
        "\n",
        "c\r",
      ]);
    }
  }
});

test("a byte order mark alone gives no line", async () => {
  for (const hex of ["", "efbbbf", "fffe"]) {
    assertEquals(await read([Buffer.from(hex, "hex")]), []);
  }
});

test("an error names the line of an invalid or unfinished character", async () => {
  for (const text of ["a\n\xff\n", "a\r\xff", "a\r\n\xe2\x82"]) {
    await assertRejects(
      () => read([Buffer.from(text, "latin1")], true),
      Error,
      "Cannot read line 2:",
    );
  }
});
