const NO_BYTES = /* @__PURE__ */ new Uint8Array();
const LF = 10;
const CR = 13;
const STREAM = { stream: true };

/** Byte order marks. That of UTF-32LE starts with that of UTF-16LE. */
const MARKS: [encoding: string, bytes: number[]][] = [
  ["utf-32le", [0xff, 0xfe, 0, 0]],
  ["utf-32be", [0, 0, 0xfe, 0xff]],
  ["utf-8", [0xef, 0xbb, 0xbf]],
  ["utf-16le", [0xff, 0xfe]],
  ["utf-16be", [0xfe, 0xff]],
];

/**
 * Decodes chunks of bytes into pieces of text. An invalid byte throws only after
 * all the lines before its own have been yielded.
 */
export class LineDecoder {
  readonly #fatal: boolean;
  readonly #lineNumber: () => number;
  readonly #lenient = new TextDecoder("utf-8", { ignoreBOM: true });
  #encoding: string;
  #decoder: InstanceType<typeof TextDecoder> | undefined;
  /** The first bytes, while they could still be the start of a byte order mark. */
  #held: Uint8Array = NO_BYTES;
  /** Whether an odd number of bytes has been decoded. */
  #isOdd = false;
  #isGzip = false;

  constructor(encoding: string, fatal: boolean, lineNumber: () => number) {
    this.#encoding = encoding;
    this.#fatal = fatal;
    this.#lineNumber = lineNumber;
  }

  *decode(chunk: Uint8Array, isLast: boolean): Generator<string, void> {
    const bytes = this.#decoder ? chunk : this.#sniff(chunk, isLast);
    if (!this.#decoder) return;
    // Finish a UTF-16 unit that the last chunk cut, so that the rest is aligned.
    let at = this.#isOdd && this.#encoding.startsWith("utf-16") ? 1 : 0;
    if (bytes.length % 2 === 1) this.#isOdd = !this.#isOdd;
    if (at > 0) yield this.#piece(bytes.subarray(0, at));
    yield this.#piece(bytes.subarray(at, at = this.#lineEnd(bytes, at)));
    if (this.#encoding === "utf-8") {
      // A decoder that neither streams nor checks is about twice as fast. Whole
      // lines need no streaming, and an invalid byte shows as U+FFFD.
      const end = Math.max(at, bytes.lastIndexOf(LF) + 1);
      const text = this.#lenient.decode(bytes.subarray(at, end));
      if (!text.includes("\uFFFD")) {
        yield text;
        at = end;
      }
    }
    // After a line break the decoder holds nothing, so a new one can take over
    // and go line by line to find the invalid byte.
    const rest = this.#tryPiece(bytes.subarray(at));
    if (rest !== undefined) yield rest;
    else {
      this.#open();
      while (at < bytes.length) {
        yield this.#piece(bytes.subarray(at, at = this.#lineEnd(bytes, at)));
      }
    }
    if (isLast) yield this.#tryPiece(undefined) ?? this.#refuse();
  }

  /** Picks the encoding from the first bytes, once there are enough of them. */
  #sniff(chunk: Uint8Array, isLast: boolean): Uint8Array {
    let bytes = chunk;
    if (this.#held.length > 0) {
      bytes = new Uint8Array(this.#held.length + chunk.length);
      bytes.set(this.#held);
      bytes.set(chunk, this.#held.length);
    }
    const [encoding = this.#encoding, mark = []] =
      MARKS.find(([, mark]) =>
        mark.every((byte, i) => i < bytes.length ? bytes[i] === byte : !isLast)
      ) ?? [];
    if (mark.length > bytes.length) {
      // A copy, as the source may write its next chunk over this one.
      this.#held = Uint8Array.from(bytes);
    } else if (encoding.startsWith("utf-32")) {
      throw new TypeError(
        "Cannot read line 1: the text is UTF-32, which cannot be decoded",
      );
    } else {
      this.#encoding = encoding;
      this.#isGzip = bytes[0] === 0x1f && bytes[1] === 0x8b;
      this.#open();
    }
    return bytes;
  }

  #open(): void {
    this.#decoder = new TextDecoder(this.#encoding, {
      fatal: this.#fatal,
      ignoreBOM: true,
    });
  }

  /** The index just past the first CR or LF at or after `from`. */
  #lineEnd(bytes: Uint8Array, from: number): number {
    const width = this.#encoding.startsWith("utf-16") ? 2 : 1;
    const low = this.#encoding === "utf-16be" ? 1 : 0;
    for (let i = from; i + width <= bytes.length; i += width) {
      const byte = bytes[i + low];
      if (
        (byte === LF || byte === CR) &&
        (width === 1 || bytes[i + 1 - low] === 0)
      ) return i + width;
    }
    return bytes.length;
  }

  #piece(bytes: Uint8Array): string {
    return this.#tryPiece(bytes) ?? this.#refuse();
  }

  /** Decodes `bytes`, or flushes with none. Gives nothing if they are invalid. */
  #tryPiece(bytes: Uint8Array | undefined): string | undefined {
    try {
      return bytes
        ? this.#decoder!.decode(bytes, STREAM)
        : this.#decoder!.decode();
    } catch (error) {
      // By name, as the decoder may be of another realm.
      if ((error as Error).name !== "TypeError") throw error;
    }
  }

  #refuse(): never {
    const fix = this.#isGzip
      ? "it looks gzipped, so unzip it first with through()"
      : "set the encoding option to the text's real one, or fatal to false";
    throw new TypeError(
      `Cannot read line ${this.#lineNumber()}: it is not valid ${this.#encoding}; ${fix}`,
    );
  }
}
