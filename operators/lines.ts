import {
  badArgument,
  checkBoolean,
  checkLimit,
  checkOptions,
} from "../_core/check.ts";
import { after, continueLoop, type Sink, type Step } from "../_core/step.ts";
import { run } from "../flow/_flow.ts";
import { operator } from "../flow/_operator.ts";
import { runIterable } from "../flow/bridges/_iterators.ts";
import { tagOf } from "../flow/bridges/_shapes.ts";
import type { Operator } from "../flow/types.ts";
import { LineDecoder } from "./_parts/line_decoder.ts";
import { LineSplitter } from "./_parts/line_splitter.ts";

/**
 * Options for {@linkcode lines}.
 *
 * @category Bridges
 */
export interface LinesOptions {
  /**
   * A `TextDecoder` label, for bytes with no BOM.
   *
   * @default {"utf-8"}
   */
  readonly encoding?: string | undefined;
  /**
   * Whether invalid bytes are an error. If not, they become U+FFFD.
   *
   * @default {true}
   */
  readonly fatal?: boolean | undefined;
  /**
   * The most characters in a line. A longer line is an error.
   *
   * @default {16777216}
   */
  readonly maxLength?: number | undefined;
}

/**
 * Turns chunks of bytes or text into lines, without their LF, CRLF or CR. A BOM
 * picks UTF-8 or UTF-16 and is dropped.
 *
 * Invalid bytes fail the flow with a `TypeError`, and a line over `maxLength`
 * with a `RangeError`. The error names its line, and comes after all the lines
 * before it.
 *
 * @example Chunks cut anywhere
 * ```ts
 * import { flowOf, lines, toArray } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * const values = await flowOf("one\r", "\ntw", "o").pipe(lines(), toArray());
 *
 * assertEquals(values, ["one", "two"]);
 * ```
 *
 * @throws {RangeError} If `TextDecoder` does not know `encoding`.
 * @category Bridges
 */
export function lines(
  options?: LinesOptions,
): Operator<string | ArrayBufferView | ArrayBuffer, string> {
  checkOptions("read lines", options);
  const { encoding = "utf-8", fatal = true, maxLength = 2 ** 24 } = options ??
    {};
  const canonical = toCanonical(encoding);
  checkBoolean("read lines", "fatal", fatal);
  checkLimit("read lines", "maxLength", maxLength);
  return operator("lines", (source, downstream, task) => {
    const splitter = new LineSplitter(maxLength);
    const decoder = new LineDecoder(canonical, fatal, () => splitter.number);
    const passLines = (): Step => {
      for (let line; (line = splitter.next()) !== undefined;) {
        task.checkpoint();
        const step = downstream(line);
        if (step) return step;
      }
    };
    const split: Sink<string> = (text) => {
      splitter.feed(text);
      return continueLoop(passLines(), passLines);
    };
    const decode = (bytes: Uint8Array, isLast: boolean): Step =>
      runIterable(decoder.decode(bytes, isLast), split, task);
    const reading = run(
      source,
      (chunk) =>
        typeof chunk === "string"
          ? split(chunk)
          : decode(toDecodable(toBytes(chunk)), false),
      task,
    );
    const flushing = after(reading, () => decode(new Uint8Array(), true));
    return after(
      flushing,
      () => splitter.hasUnfinishedLine ? split("\n") : undefined,
    );
  });
}

function toCanonical(encoding: string): string {
  const expected = "a label that TextDecoder knows";
  if (typeof encoding !== "string") {
    badArgument("read lines", "encoding", expected, encoding);
  }
  if (typeof TextDecoder === "undefined") {
    throw new TypeError(
      "Cannot read lines: TextDecoder is missing here; set globalThis.TextDecoder, as to the one in node:util",
    );
  }
  try {
    return new TextDecoder(encoding).encoding;
  } catch {
    badArgument("read lines", "encoding", expected, encoding, RangeError);
  }
}

function toBytes(chunk: ArrayBufferView | ArrayBuffer): Uint8Array {
  if (ArrayBuffer.isView(chunk)) {
    return new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.byteLength);
  }
  if (tagOf(chunk).endsWith("ArrayBuffer")) return new Uint8Array(chunk);
  badArgument("read lines", "each chunk", "a string or bytes", chunk);
}

/** A browser's `TextDecoder` refuses a shared or resizable buffer, so this copies one. */
function toDecodable(bytes: Uint8Array): Uint8Array {
  const buffer: ArrayBufferLike & { resizable?: boolean } = bytes.buffer;
  const isFixed = tagOf(buffer) === "ArrayBuffer" && !buffer.resizable;
  return isFixed ? bytes : bytes.slice();
}
