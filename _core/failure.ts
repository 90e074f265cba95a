import { toStep } from "./step.ts";

/**
 * The reason of an early stop or of a cancellation that the library starts.
 * It passes for an `Error`, but skips the stack trace, which would cost more
 * than most short collections.
 */
export class Cancellation {
  readonly name = "AbortError";
  declare readonly message: string;
  declare readonly cause: unknown;

  constructor(message = "The work was cancelled", cause?: unknown) {
    this.message = message;
    this.cause = cause;
  }

  static {
    Object.setPrototypeOf(this.prototype, Error.prototype);
  }
}

/** The reason for a public `cancel(reason?)`: the platform's own by default. */
export function reasonOrDefault(reason: unknown): unknown {
  return reason === undefined
    ? new DOMException("The operation was cancelled", "AbortError")
    : reason;
}

/** Hands a failure that has no caller to the platform's uncaught-error path. */
export function report(error: unknown): void {
  const host = globalThis as { reportError?(error: unknown): void };
  if (host.reportError) return host.reportError(error);
  queueMicrotask(() => {
    throw error;
  });
}

/** Calls a user's handler, whose failure must not harm the caller. */
export function callSafely<T>(
  handler: (value: T) => unknown,
  value: T,
  onError: (error: unknown) => void = report,
): void {
  try {
    const step = toStep(handler(value));
    if (step) step.catch(onError);
  } catch (error) {
    onError(error);
  }
}

/** A `SuppressedError`, as `await using` throws, has a `suppressed` of its own. */
function listKey(error: unknown): string {
  const { name, suppressed = [] } = Object(error);
  return name !== "SuppressedError" && Array.isArray(suppressed)
    ? "suppressed"
    : "alsoSuppressed";
}

/** Files `later` under the first failure, or reports it if that cannot be. */
export function suppress(first: unknown, later: unknown): void {
  if (Object.is(first, later)) return;
  try {
    // Throws for a primitive or a frozen error.
    const list = (first as Record<string, unknown[]>)[listKey(first)] ??= [];
    if (!list.includes(later)) list.push(later);
    // An error that is thrown again and again may have been first another time.
    // That entry gives way, or the two would form a circle.
    const below = new Set([later]);
    for (const error of below) {
      const list: unknown[] = Object(error)[listKey(error)] ?? [];
      if (list.includes(first)) list.splice(list.indexOf(first), 1);
      for (const it of list) below.add(it);
    }
  } catch {
    report(later);
  }
}

/** Errors made deep in the library, whose stacks do not yet show a caller. */
const untraced = /* @__PURE__ */ new WeakSet<object>();

/** Has the call that `error` first comes out of give it a new stack. */
export function traceLater<E extends Error>(error: E): E {
  untraced.add(error);
  return error;
}

/** Call it from the `async` function that a user awaits. */
export function trace(error: unknown): void {
  if (untraced.delete(error as object)) {
    (Error as { captureStackTrace?(error: unknown): void }).captureStackTrace?.(
      error,
    );
  }
}
