/** Parses JSON Lines, with errors that name the line that an editor shows. */
import { filter, type Flow, lines, map, withIndex } from "@coldflow/flow";

export function parseJsonLines(bytes: Flow<Uint8Array>): Flow<unknown> {
  return bytes.pipe(
    lines(),
    withIndex(),
    filter(({ value }) => value.trim() !== ""),
    map(({ index, value }): unknown => {
      try {
        return JSON.parse(value);
      } catch (cause) {
        throw new SyntaxError(`Bad JSON on line ${index + 1}`, { cause });
      }
    }),
  );
}
