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

export interface Order {
  readonly id: number;
  readonly user: { readonly name: string; readonly tags: string[] };
  readonly price: number;
  readonly quantity: number;
}

/** Takes a small object and gives another, so that copying them is most of the cost. */
export function invoice(
  { id, user, price, quantity }: Order,
): { id: number; name: string; total: number; code: number } {
  return {
    id,
    name: user.name,
    total: price * quantity,
    code: hash(user.name, 1),
  };
}
