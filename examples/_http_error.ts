/** A response with an unexpected status or content. */
export class HttpError extends Error {
  /** Whether another try might help. */
  readonly isTransient: boolean;
  /** The milliseconds to wait before that, if the server says. */
  readonly retryAfter: number | undefined;

  constructor(
    { status, headers }: Pick<Response, "status" | "headers">,
    detail?: string,
  ) {
    super(detail ? `HTTP ${status}: ${detail}` : `HTTP ${status}`);
    this.isTransient = status === 408 || status === 429 || status >= 500;
    this.retryAfter = retryAfter(headers);
  }
}

/** The wait that the server asked for, if it did, and at most `max` ms. */
export function retryAfterOf(error: unknown, max: number): number | undefined {
  const ms = error instanceof HttpError ? error.retryAfter : undefined;
  return ms === undefined ? undefined : Math.min(ms, max);
}

/** `Retry-After` holds either seconds or a date on the server's clock. */
function retryAfter(headers: Headers): number | undefined {
  const value = headers.get("retry-after") ?? "";
  if (/^\d+(\.\d+)?$/.test(value)) return Number(value) * 1000;
  const now = parseDate(headers.get("date") ?? "") || Date.now();
  const ms = parseDate(value) - now;
  return Number.isNaN(ms) ? undefined : Math.max(ms, 0);
}

/** `Date.parse` alone accepts "-1", and reads a date with no zone as local time. */
function parseDate(text: string): number {
  if (!/\d\d:\d\d:\d\d/.test(text)) return NaN;
  return Date.parse(/\d \d{4}$/.test(text) ? `${text} GMT` : text);
}
