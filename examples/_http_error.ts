/** A response that is not the one hoped for. */
export class HttpError extends Error {
  /** Whether another try might help. */
  readonly isTransient: boolean;
  /** The milliseconds to wait before that, if the server says. */
  readonly retryAfter: number | undefined;

  constructor({ status, headers }: Response, detail?: string) {
    super(detail ? `HTTP ${status}: ${detail}` : `HTTP ${status}`);
    this.isTransient = status === 408 || status === 429 || status >= 500;
    this.retryAfter = retryAfter(headers);
  }
}

/** `Retry-After` holds either seconds or a date on the server's clock. */
function retryAfter(headers: Headers): number | undefined {
  const value = headers.get("retry-after") ?? "";
  if (/^\d+(\.\d+)?$/.test(value)) return Number(value) * 1000;
  const now = parseDate(headers.get("date") ?? "") || Date.now();
  const ms = parseDate(value) - now;
  return Number.isNaN(ms) ? undefined : Math.max(ms, 0);
}

/** Alone, `Date.parse` takes "-1" for a date, and one with no zone for local. */
function parseDate(text: string): number {
  if (!/\d\d:\d\d:\d\d/.test(text)) return NaN;
  return Date.parse(/\d \d{4}$/.test(text) ? `${text} GMT` : text);
}
