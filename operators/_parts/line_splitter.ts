/** How many pieces of an unfinished line are gathered before they are joined. */
const MAX_PIECES = 1024;

/** Cuts text that arrives in pieces into lines, looking at each character once. */
export class LineSplitter {
  /** The number of the line being read. */
  number = 1;
  readonly #maxLength: number;
  /**
   * The unfinished line is `#joined` and then `#pieces`. Adding each piece to a
   * string would cost dozens of bytes for a piece, even for one character.
   */
  #joined = "";
  #pieces: string[] = [];
  #unfinishedLength = 0;
  #text = "";
  #at = 0;
  /** Where the next CR and LF are in `#text`, or -1. */
  #cr = -1;
  #lf = -1;
  /** Skipped if it comes next: the BOM, or the LF of a CRLF cut in two. */
  #skip = "\uFEFF";

  constructor(maxLength: number) {
    this.#maxLength = maxLength;
  }

  /** Takes more text, once `next` has used up the last. */
  feed(text: string): void {
    if (text === "") return;
    this.#text = text;
    this.#at = text[0] === this.#skip ? 1 : 0;
    this.#skip = "";
    this.#cr = text.indexOf("\r", this.#at);
    this.#lf = text.indexOf("\n", this.#at);
  }

  /** The next whole line, if there is one. */
  next(): string | undefined {
    const text = this.#text;
    const isCr = this.#cr >= 0 && (this.#lf < 0 || this.#cr < this.#lf);
    const end = isCr ? this.#cr : this.#lf;
    const piece = text.slice(this.#at, end < 0 ? text.length : end);
    if (this.#unfinishedLength + piece.length > this.#maxLength) {
      throw new RangeError(
        `Cannot read line ${this.number}: it is longer than maxLength, ${this.#maxLength} characters`,
      );
    }
    if (end < 0) {
      if (piece !== "") this.#addPiece(piece);
      this.#text = "";
      return;
    }
    const line = this.hasUnfinishedLine
      ? this.#takeUnfinished() + piece
      : piece;
    this.number++;
    this.#at = end + 1;
    if (isCr) {
      if (this.#at === text.length) this.#skip = "\n";
      else if (this.#at === this.#lf) this.#at++;
      this.#cr = text.indexOf("\r", this.#at);
    }
    if (this.#lf >= 0 && this.#lf < this.#at) {
      this.#lf = text.indexOf("\n", this.#at);
    }
    return line;
  }

  /** Whether any text has come since the last line break. */
  get hasUnfinishedLine(): boolean {
    return this.#unfinishedLength > 0;
  }

  #addPiece(piece: string): void {
    this.#unfinishedLength += piece.length;
    if (this.#pieces.push(piece) < MAX_PIECES) return;
    this.#joined += this.#pieces.join("");
    this.#pieces = [];
  }

  #takeUnfinished(): string {
    const text = this.#joined + this.#pieces.join("");
    this.#joined = "";
    this.#pieces = [];
    this.#unfinishedLength = 0;
    return text;
  }
}
