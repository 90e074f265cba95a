import type { Callbacks, Input } from "./workloads.ts";

const MEASURED: Callbacks = {
  keep: (n) => n % 2 === 0,
  change: (n) => n + 1,
  keepAgain: (n) => n % 3 !== 0,
  changeAgain: (n) => n * 2,
  changeLater: (n) => Promise.resolve(n + 1),
  add: (sum, n) => (sum + n) | 0,
};

// Each is a function of its own to the engine, as closures of one would not be.
const TESTS: Callbacks["keep"][] = [
  (n) => n > 3,
  (n) => n % 5 > 0,
  (n) => n !== 7,
  (n) => (n & 8) === 0,
  (n) => n < 1e9,
  (n) => String(n).length > 1,
];
const CHANGES: Callbacks["change"][] = [
  (n) => n + 3,
  (n) => n >> 1,
  (n) => n * 1.5,
  (n) => Math.abs(n - 9),
  (n) => n % 1000,
  (n) => n ^ 21,
];
const FOLDS: Callbacks["add"][] = [
  (a, b) => a + b,
  (a, b) => a ^ b,
  (a, b) => Math.max(a, b),
];
const WAITS: Callbacks["changeLater"][] = [
  async (n) => await n,
  (n) => Promise.resolve(n).then((it) => it + 2),
];

/** A line for each of the first 100,000 values, as UTF-8 in chunks of 64 KiB. */
function toChunks(
  values: number[],
  lineOf: (n: number) => string,
): Uint8Array<ArrayBuffer>[] {
  const lines = values.slice(0, 100_000).map((n) => `${lineOf(n)}\n`);
  const text = new TextEncoder().encode(lines.join(""));
  const chunks = [];
  for (let at = 0; at < text.length; at += 65_536) {
    chunks.push(text.slice(at, at + 65_536));
  }
  return chunks;
}

function toInput(size: number, callbacks: Callbacks): Input {
  const values = Array.from({ length: size }, (_, n) => n);
  const path = (n: number): string => `/caf\u00e9/menu?page=${n % 97}`;
  return {
    ...callbacks,
    values,
    bytes: toChunks(values, (n) => `${n} GET ${path(n)} 200 in ${n % 13} ms`),
    json: toChunks(
      values,
      (id) => JSON.stringify({ id, path: path(id), status: 200 }),
    ),
  };
}

export function measuredInput(size: number): Input {
  return toInput(size, MEASURED);
}

/** A dozen small inputs, each with other callbacks. */
export function warmUpInputs(): Input[] {
  return Array.from({ length: 12 }, (_, i) =>
    toInput(2000, {
      keep: TESTS[i % 6],
      change: CHANGES[i >> 1],
      keepAgain: TESTS[(i + 1 + (i >> 2)) % 6],
      changeAgain: CHANGES[(i + 3) % 6],
      changeLater: WAITS[i % 2],
      add: FOLDS[i % 3],
    }));
}
