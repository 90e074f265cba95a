import type { AsyncDisposableLike } from "./dispose.ts";

/**
 * `AsyncIterableIterator<T, undefined>`, which needs TypeScript 5.6.
 *
 * @internal
 */
interface IterableValues<T> extends AsyncIterator<T, undefined> {
  [Symbol.asyncIterator](): IterableValues<T>;
}

/**
 * The iterator of a flow or a channel. It works with `await using`.
 *
 * @internal
 */
export type ValueIterator<T> = IterableValues<T> & AsyncDisposableLike;
