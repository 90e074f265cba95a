/**
 * The last argument of every callback. Its signal aborts when the callback's
 * work is no longer wanted.
 *
 * A context is also an options bag, so it can be passed on whole or spread:
 * `delay(10, ctx)`, `fetch(url, { ...ctx, method })`.
 */
export interface Context {
  /** Made on first use, so a callback that ignores it pays nothing for it. */
  readonly signal: AbortSignal;
}

/** The last argument of everything that waits. */
export interface WaitOptions {
  /** Ends the wait, which then rejects with `signal.reason`. */
  readonly signal?: AbortSignal | undefined;
}

/** What a callback may return: a value, or a thenable of one. */
export type Awaitable<T> = T | PromiseLike<T>;

/** A synchronous or asynchronous function of one value. */
export type Callback<T, R = unknown> = (
  value: T,
  context: Context,
) => Awaitable<R>;
