/**
 * Reads lines together with their line breaks. The library's `lines()` drops
 * the breaks, so a program behind it cannot tell LF from CRLF or a lone CR.
 */
import {
  flatMapConcat,
  type Flow,
  flow,
  from,
  type Operator,
} from "@coldflow/flow";

const MAX_LENGTH = 2 ** 24;
const STREAM = { stream: true };

/** In hexadecimal. The mark of UTF-32LE starts with that of UTF-16LE. */
const BYTE_ORDER_MARKS = [
  ["fffe0000", "utf-32"],
  ["0000feff", "utf-32"],
  ["efbbbf", "utf-8"],
  ["fffe", "utf-16le"],
  ["feff", "utf-16be"],
];

/** Says what is wrong with the text, but not yet on which line. */
class UnreadableText extends Error {}

/** The standard name for the value of an `--encoding` flag. */
export function toEncoding(label = "utf-8"): string {
  try {
    return new TextDecoder(label).encoding;
  } catch {
    throw new Error(`Unknown --encoding "${label}"; see --help for some names`);
  }
}

/**
 * Decodes bytes into lines that keep their LF or CRLF. With `loneCr`, a CR ends
 * a line too. An error names its line, and comes after the lines before it.
 */
export function linesWithBreaks(
  encoding: string,
  { loneCr = false } = {},
): Operator<Uint8Array, string> {
  const line = loneCr ? /[^\r\n]*(?:\r\n?|\n)/gy : /[^\n]*\n/gy;
  return (bytes) =>
    flow<string[]>(async (ctx) => {
      let count = 0;
      let unfinished = "";
      let heldCr = "";
      const split = (piece: string): string[] => {
        let text = heldCr + piece;
        // A CR at the end may be the first half of a CRLF.
        heldCr = text.endsWith("\r") ? "\r" : "";
        if (heldCr) text = text.slice(0, -1);
        const lines: string[] = text.match(line) ?? [];
        const end = lines.reduce((sum, { length }) => sum + length, 0);
        if (lines.length > 0) {
          lines[0] = unfinished + lines[0];
          unfinished = "";
        }
        unfinished += text.slice(end);
        if ((lines[0] ?? unfinished).length > MAX_LENGTH + "\r\n".length) {
          throw new UnreadableText(
            `it is longer than ${MAX_LENGTH} characters`,
          );
        }
        count += lines.length;
        return lines;
      };
      try {
        await decode(bytes, encoding).collect((it) => ctx.emit(split(it)), ctx);
      } catch (error) {
        if (!(error instanceof UnreadableText)) throw error;
        if (loneCr && heldCr) count++;
        throw new Error(`Cannot read line ${count + 1}: ${error.message}`);
      }
      if (unfinished || heldCr) await ctx.emit([unfinished + heldCr]);
    }).pipe(flatMapConcat((lines) => lines));
}

/** Emits all the text before an invalid byte, and then fails. */
function decode(bytes: Flow<Uint8Array>, encoding: string): Flow<string> {
  return flow<string>(async (ctx) => {
    let decoder: Decoder | undefined;
    // The first bytes wait here while they could be part of a byte order mark.
    let head = new Uint8Array();
    await bytes.collect((chunk) => {
      if (decoder) return ctx.emitAll(from(decoder.decode(chunk)));
      head = concatBytes(head, chunk);
      const hex = head.subarray(0, 4).toHex();
      if (BYTE_ORDER_MARKS.some(([mark]) => mark.startsWith(hex))) return;
      decoder = new Decoder(head, encoding);
      return ctx.emitAll(from(decoder.decode(head)));
    }, ctx);
    if (!decoder) {
      decoder = new Decoder(head, encoding);
      await ctx.emitAll(from(decoder.decode(head)));
    }
    decoder.end();
  });
}

function concatBytes(a: Uint8Array, b: Uint8Array): Uint8Array<ArrayBuffer> {
  const both = new Uint8Array(a.length + b.length);
  both.set(a);
  both.set(b, a.length);
  return both;
}

class Decoder {
  readonly #current: TextDecoder;
  /** Stays one chunk behind, to go through an invalid chunk byte by byte. */
  readonly #previous: TextDecoder;
  readonly #problem: string;

  /** A byte order mark in `head` overrules `encoding`. */
  constructor(head: Uint8Array, encoding: string) {
    const hex = head.subarray(0, 4).toHex();
    const marked = BYTE_ORDER_MARKS.find(([mark]) => hex.startsWith(mark))?.[1];
    if (marked === "utf-32") {
      throw new UnreadableText("the text is UTF-32; save it as UTF-8");
    }
    this.#current = new TextDecoder(marked ?? encoding, { fatal: true });
    this.#previous = new TextDecoder(marked ?? encoding, { fatal: true });
    const likely = head.includes(0) ? "utf-16le" : "windows-1252";
    this.#problem = marked
      ? `it is not valid ${marked}, though its byte order mark says so`
      : `it is not valid ${encoding}; name the file's own encoding, as in --encoding ${likely}`;
  }

  *decode(chunk: Uint8Array): Generator<string> {
    let text = "";
    try {
      text = this.#current.decode(chunk, STREAM);
    } catch {
      yield this.#validStart(chunk);
      throw new UnreadableText(this.#problem);
    }
    this.#previous.decode(chunk, STREAM);
    yield text;
  }

  /** Throws if the bytes ended in the middle of a character. */
  end(): void {
    try {
      this.#current.decode();
    } catch {
      throw new UnreadableText(this.#problem);
    }
  }

  #validStart(chunk: Uint8Array): string {
    let text = "";
    try {
      for (const byte of chunk) {
        text += this.#previous.decode(Uint8Array.of(byte), STREAM);
      }
    } catch { /* This is the invalid byte. */ }
    return text;
  }
}
