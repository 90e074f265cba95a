import { noop, toStep } from "./step.ts";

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

/** Whether `error` only unwinds a source that is no longer wanted. */
export function isEarlyStop(error: unknown): boolean {
  return error instanceof Cancellation;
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

type Lists = Record<string, unknown[] | undefined>;

/** The `SuppressedError` of `await using` has a `suppressed` of its own. */
function listKey(error: unknown): string {
  return (error as Error)?.name === "SuppressedError"
    ? "alsoSuppressed"
    : "suppressed";
}

/** Files `later` under the first failure, or reports it if that cannot be. */
export function suppress(first: unknown, later: unknown): void {
  // An error that is thrown again and again may have been filed under `later`
  // another time. That entry gives way, or the two would form a circle.
  const isApart = (error: unknown): boolean => {
    if (Object.is(error, first)) return false;
    const key = listKey(error);
    if ((error as Lists)?.[key]) {
      (error as Lists)[key] = (error as Lists)[key]!.filter(isApart);
    }
    return true;
  };
  try {
    if (!isApart(later)) return;
    // Throws for a primitive, a frozen error or a foreign `suppressed`.
    const list = (first as Lists)[listKey(first)] ??= [];
    if (!list.includes(later)) list.push(later);
  } catch {
    report(later);
  }
}

const untraced = /* @__PURE__ */ new WeakSet<Error>();

/** Call it from the `async` function that a user awaits, with what that throws. */
export let trace: (error: unknown) => void = noop;

/**
 * Has the call that `error` first comes out of give it a new stack, which shows
 * the caller. A bundle that never asks for this leaves it out.
 */
export function traceLater<E extends Error>(error: E): E {
  untraced.add(error);
  trace = retrace;
  return error;
}

function retrace(error: unknown): void {
  if (!untraced.delete(error as Error)) return;
  (Error as { captureStackTrace?(error: unknown): void }).captureStackTrace?.(
    error,
  );
}
