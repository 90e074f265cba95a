/** What `transfer` has marked on this thread. */
import { isUntransferable } from "../_host.ts";

let marks: WeakMap<object, readonly object[]> | undefined;

export function mark(value: object, transferables: readonly object[]): void {
  // deno-lint-ignore own/no-old-generation -- the keys are users' values, which may be frozen
  (marks ??= new WeakMap()).set(value, transferables);
}

export function isMarked(value: unknown): boolean {
  return marks !== undefined && marks.has(value as object);
}

/**
 * What to move with `value`. Node's pool of small `Buffer`s is left out, and so is
 * a buffer that was moved before: some runtimes would send an empty one for it.
 */
export function transferablesOf(value: unknown): object[] {
  const marked = marks?.get(value as object) ?? [];
  return marked.filter((it) => !isDetached(it) && !isUntransferable(it));
}

/** Runtimes word the error for a moved buffer differently, and some name no reason. */
export function explainCloneError(value: unknown, error: unknown): unknown {
  if (!marks?.get(value as object)?.some(isDetached)) return error;
  const { message } = Object(error) as Error;
  return new TypeError(`Its buffer has already been moved (${message})`, {
    cause: error,
  });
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
