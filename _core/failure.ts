import { staticBlock } from "./static_block.ts";
import { toStep } from "./step.ts";

/**
 * The reason for a cancellation that the library starts, or for an early stop.
 * It is an `instanceof Error` with no stack trace, because capturing one takes
 * longer than most short collections.
 */
export class Cancellation {
  readonly name = "AbortError";
  readonly message: string;
  readonly cause: unknown;

  constructor(message = "The work was cancelled", cause?: unknown) {
    this.message = message;
    this.cause = cause;
  }

  static readonly setUp: void = /* @__PURE__ */ staticBlock(() => {
    Object.setPrototypeOf(this.prototype, Error.prototype);
  });
}

/** What a stage such as `take` throws at its source, and then catches again. */
export class EarlyStop extends Cancellation {
  /** False once that stage has ended. If it is rethrown later, it is a failure. */
  isActive = true;
  /** Is set if a cleanup attached its failure to the stop, and threw that on. */
  declare suppressed?: unknown;
}

/** Whether `error` is on its way back to the stage that threw it. */
export function isEarlyStop(error: unknown): boolean {
  return error instanceof EarlyStop && error.isActive;
}

/** The reason for a public `cancel(reason?)`: the platform's own by default. */
export function reasonOrDefault(reason: unknown): unknown {
  if (reason !== undefined) return reason;
  const message = "The operation was cancelled";
  return typeof DOMException === "undefined"
    ? Object.assign(new Error(message), { name: "AbortError" })
    : new DOMException(message, "AbortError");
}

/** Reports a failure that has no caller to be thrown to, as an uncaught error. */
export function reportUncaught(error: unknown): void {
  const host = globalThis as { reportError?(error: unknown): void };
  if (host.reportError) return host.reportError(error);
  (globalThis.queueMicrotask ?? setTimeout)(() => {
    throw error;
  });
}

/** Calls a user's handler, whose failure must not harm the caller. */
export function callSafely<T>(
  handler: (value: T) => unknown,
  value: T,
  onError: (error: unknown) => void = reportUncaught,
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

/** One error object may be thrown for as long as a server runs. */
const MAX_SUPPRESSED = 1000;

/** Ends a full list. It counts the failures that did not fit, and its cause is the latest. */
interface LeftOut extends Error {
  readonly count: number;
}

/** Adds `later` to `first.suppressed`, or reports it if that is not possible. */
export function attachSuppressed(first: unknown, later: unknown): void {
  if (Object.is(later, first)) return;
  try {
    // Throws for a primitive, a frozen error or a foreign `suppressed`.
    const list = (first as Lists)[listKey(first)] ??= [];
    if (list.includes(later)) return;
    if (list.length >= MAX_SUPPRESSED) {
      const last = list[MAX_SUPPRESSED] as LeftOut | undefined;
      // A failure is attached once for each scope that it passes through.
      if (last?.cause === later) return;
      const count = (last?.count ?? 0) + 1;
      const message = `Failures left out of this list: ${count}`;
      const leftOut = new Error(message, { cause: later });
      list[MAX_SUPPRESSED] = Object.assign(leftOut, { count });
      return;
    }
    // The same error objects can be thrown many times, so `first` may already be
    // attached to `later`. Remove it there, or the two would form a cycle.
    const reached = new Set([later]);
    for (const error of reached) {
      const attached = (error as Lists)?.[listKey(error)];
      if (!Array.isArray(attached)) continue;
      if (attached.includes(first)) attached.splice(attached.indexOf(first), 1);
      for (const it of attached) reached.add(it);
    }
    list.push(later);
  } catch {
    reportUncaught(later);
  }
}
