/** The functions that every pool runs. This file imports no pool. */

/** FNV-1a, repeated to make the work as long as needed. */
function hash(text: string, rounds: number): number {
  let state = 0x811c9dc5;
  for (let round = 0; round < rounds; round++) {
    for (let i = 0; i < text.length; i++) {
      state = Math.imul(state ^ text.charCodeAt(i), 0x01000193);
    }
  }
  return state >>> 0;
}

/** Parses a line of JSON, and hashes its `text` as often as the line says. */
export function digest(line: string): number {
  const { text, rounds } = JSON.parse(line);
  return hash(text, rounds);
}

/** Changes one byte in each page of memory. */
export function touch(bytes: Uint8Array): Uint8Array {
  for (let i = 0; i < bytes.length; i += 4096) bytes[i]++;
  return bytes;
}
