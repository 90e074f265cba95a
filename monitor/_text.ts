/** Text for a terminal. */

const CONTROL = /[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu;
const ZERO_WIDTH = /[\p{Mark}\p{Cf}]/u;
const DOUBLE_WIDTH =
  /[\p{Emoji_Presentation}\p{sc=Han}\p{sc=Hangul}\u3000-\u30ff\uff01-\uff60]/u;

/** Writes control characters as escapes, so that a name cannot move the cursor. */
export function escapeControls(text: string): string {
  return text.replace(
    CONTROL,
    (it) => `\\u${it.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** How many columns `text` takes. */
export function widthOf(text: string): number {
  let width = 0;
  for (const character of text) {
    if (!ZERO_WIDTH.test(character)) {
      width += DOUBLE_WIDTH.test(character) ? 2 : 1;
    }
  }
  return width;
}

/** How many lines `text` takes on a terminal that wraps long ones. */
export function heightOf(text: string, columns: number): number {
  return text.split("\n")
    .map((line) => Math.max(1, Math.ceil(widthOf(line) / columns)))
    .reduce((a, b) => a + b);
}

/** Cuts or pads `text` to exactly `width` columns. */
export function fit(text: string, width: number): string {
  if (widthOf(text) > width) {
    const characters = [...text].slice(0, 2 * width);
    while (widthOf(characters.join("")) >= width) characters.pop();
    text = `${characters.join("")}…`;
  }
  return text + " ".repeat(width - widthOf(text));
}

/** Breaks a sentence between words, into lines of at most `width` columns. */
export function wrap(sentence: string, width: number): string[] {
  const lines: string[] = [];
  for (const word of sentence.split(" ")) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length > 0 && widthOf(longer) <= width) {
      lines[lines.length - 1] = longer;
    } else lines.push(fit(word, width).trimEnd());
  }
  return lines;
}

export function formatDuration(ms: number): string {
  if (ms < 1000) return `${Math.round(ms)} ms`;
  if (ms < 120_000) return `${Math.floor(ms / 1000)} s`;
  if (ms < 7_200_000) return `${Math.floor(ms / 60_000)} min`;
  return `${Math.floor(ms / 3_600_000)} h`;
}

/** Such as `0.5`, `48,200` or `12.3M`. */
export function formatCount(count: number): string {
  if (count >= 1e9) return `${(count / 1e9).toFixed(1)}G`;
  if (count >= 1e6) return `${(count / 1e6).toFixed(1)}M`;
  if (count < 10 && !Number.isInteger(count)) return count.toFixed(1);
  return String(Math.round(count)).replace(/\B(?=(\d{3})+$)/g, ",");
}
