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

/** Files `later` under the first failure, or reports it if that cannot be. */
export function suppress(first: unknown, later: unknown): void {
  if (Object.is(first, later)) return;
  try {
    // Throws for a primitive, a frozen error or a foreign `suppressed`.
    const list = (first as { suppressed?: unknown[] }).suppressed ??= [];
    if (!list.includes(later)) list.push(later);
  } catch {
    report(later);
  }
}
