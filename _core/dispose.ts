/**
 * The keys and the types of `using`. The platform may lack the symbols, and
 * compilers then use the registered ones. A user's TypeScript may lack the
 * global `Disposable`, so public types use the two interfaces here instead.
 */

/**
 * The type of a well-known symbol, or its name if TypeScript does not know it.
 *
 * @internal
 */
type WellKnown<Name> = Name extends keyof SymbolConstructor
  ? SymbolConstructor[Name]
  : `@@${Name & string}`;

/** `Symbol.dispose`. */
export const DISPOSE: WellKnown<"dispose"> = Symbol.dispose ??
  Symbol.for("Symbol.dispose");

/** `Symbol.asyncDispose`. */
export const ASYNC_DISPOSE: WellKnown<"asyncDispose"> = Symbol.asyncDispose ??
  Symbol.for("Symbol.asyncDispose");

/**
 * The same as the global `Disposable`.
 *
 * @internal
 */
export interface DisposableLike {
  [DISPOSE](): void;
}

/**
 * The same as the global `AsyncDisposable`.
 *
 * @internal
 */
export interface AsyncDisposableLike {
  [ASYNC_DISPOSE](): PromiseLike<void>;
}
