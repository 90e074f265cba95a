// What the declarations need and a user's TypeScript may lack. The source cannot
// say so itself, because JSR forbids the directive.

/// <reference lib="esnext.disposable" />

/** The global type, which takes only `T` before TypeScript 5.6. */
// deno-lint-ignore no-explicit-any
export interface AsyncIterableIterator<T, TReturn = any, TNext = any>
  extends AsyncIterator<T, TReturn, TNext> {
  [Symbol.asyncIterator](): AsyncIterableIterator<T, TReturn, TNext>;
}
