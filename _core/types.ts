/**
 * The last argument of every callback. Its signal aborts when the callback's
 * work is no longer wanted.
 *
 * A context is also an options bag, so it can be passed on whole or spread:
 * `delay(10, ctx)`, `fetch(url, { ...ctx, method })`.
 *
 * @category Types
 */
export interface Context {
  /** Made on first use, so a callback that ignores it pays nothing for it. */
  readonly signal: AbortSignal;
}

/**
 * The last argument of everything that waits.
 *
 * The library's own waits take `WaitOptions<null>`, which also allows
 * `{ signal: null }`, as `fetch` does. It says that the wait must not be
 * cancelled. With plain `WaitOptions`, your function has no `null` to handle.
 *
 * @category Types
 */
export interface WaitOptions<NoSignal extends null = never> {
  /** Ends the wait, which then rejects with `signal.reason`. */
  readonly signal?: AbortSignal | NoSignal | undefined;
}

/**
 * What a callback may return: a value, or a thenable of one.
 *
 * @category Types
 */
export type Awaitable<T> = T | PromiseLike<T>;

/**
 * A synchronous or asynchronous function of one value.
 *
 * @category Types
 */
export type Callback<T, R = unknown> = (
  value: T,
  context: Context,
) => Awaitable<R>;
