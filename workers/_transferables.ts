/** What `transfer` has marked on this thread. */

let marks: WeakMap<object, readonly object[]> | undefined;

export function mark(value: object, transferables: readonly object[]): void {
  (marks ??= new WeakMap()).set(value, transferables);
}

export function isMarked(value: unknown): boolean {
  return marks !== undefined && marks.has(value as object);
}

/**
 * The transfer list for a message that holds `values`.
 *
 * @throws {TypeError} If a buffer has been moved before. Some runtimes would send
 * an empty one in its place.
 */
export function transferablesOf(values: readonly unknown[]): object[] {
  if (!marks) return [];
  const all = new Set<object>();
  for (const value of values) {
    marks.get(value as object)?.forEach((it) => all.add(it));
  }
  for (const it of all) {
    if (isDetached(it)) {
      throw new TypeError("Its buffer has already been moved");
    }
  }
  return [...all];
}

function isDetached(value: object): boolean {
  if (!(value instanceof ArrayBuffer) || value.byteLength > 0) return false;
  try {
    // Node 20 has no `detached` property.
    value.slice(0);
    return false;
  } catch {
    return true;
  }
}
