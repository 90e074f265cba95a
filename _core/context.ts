import { badArgument, checkOptions } from "./check.ts";
import { type Link, List, NotifyingLink } from "./list.ts";
import { type CancelListener, TOKEN, Token } from "./token.ts";
import type { Context, WaitOptions } from "./types.ts";

/** Every engine has this method, but TypeScript does not declare it. */
interface DefinesGetters {
  __defineGetter__(key: string, getter: () => unknown): void;
}

/** The `{ signal }` object that callbacks get. */
export class TokenContext implements Context {
  /** An own getter, so that it is lazy and still survives `{ ...context }`. */
  declare readonly signal: AbortSignal;
  readonly #token: Token;
  #signalWasRead = false;

  constructor(token: Token) {
    this.#token = token;
    // `Object.defineProperty` would slow the benchmarks `short` and `latest`.
    (this as unknown as DefinesGetters).__defineGetter__(
      "signal",
      TokenContext.#getSignal,
    );
  }

  /** Whether anyone has read the signal, or given the context to the library. */
  static signalWasRead(context: TokenContext): boolean {
    return context.#signalWasRead;
  }

  /** Prepares `context` to be used for another call. */
  static resetSignalWasRead(context: TokenContext): void {
    context.#signalWasRead = false;
  }

  /** The token of `options`, if that is a context. */
  static unwrap(options: object): Token | undefined {
    // An object that inherits from a context may have a signal of its own.
    if (!(#token in options)) return undefined;
    options.#signalWasRead = true;
    return options.#token;
  }

  static #getSignal(this: TokenContext): AbortSignal {
    // A proxy cannot reach the token, and must not pass for having no signal.
    return TokenContext.unwrap(this)?.signal ??
      Object.getPrototypeOf(this)?.signal ??
      badArgument("read signal", "this", "a context, not a proxy of one", this);
  }
}

/**
 * The token of each signal of a caller that the library tracks. Entries are
 * deleted as early as possible, because a `WeakMap` does not shrink by itself.
 */
export const signalTokens: WeakMap<AbortSignal, Token> =
  // deno-lint-ignore own/no-old-generation -- an entry ends with its last wait
  /* @__PURE__ */ new WeakMap();

/** The token for a caller's own signal. All its users share one abort listener. */
class SignalToken extends Token {
  readonly #signal: AbortSignal;
  /**
   * True if the signal had already aborted. The token then stays in
   * `signalTokens`, so that `refusal.ts` can count the waits that are tried on it.
   */
  readonly #isKept: boolean;

  constructor(signal: AbortSignal, hasAborted: boolean) {
    super();
    this.#signal = signal;
    this.#isKept = hasAborted;
    if (this.#isKept) signalTokens.set(signal, this);
  }

  override get hasSignal(): boolean {
    return true;
  }

  override addListener(listener: CancelListener): Link<CancelListener> {
    const listeners = this.listeners ??= new List();
    if (listeners.isEmpty) {
      signalTokens.set(this.#signal, this);
      this.#signal.addEventListener("abort", this.pollSignal);
    }
    return listeners.append(new NotifyingLink(listener, this.#onUnlink));
  }

  override readonly pollSignal = (): void => {
    if (this.#signal.aborted) this.cancel(this.#signal.reason);
  };

  readonly #onUnlink = (): void => {
    if (!this.listeners!.isEmpty) return;
    if (!this.#isKept) signalTokens.delete(this.#signal);
    this.#signal.removeEventListener("abort", this.pollSignal);
  };
}

/**
 * Checks the options of the function `name`, and returns the token of their
 * signal, if they have one. The token tracks the signal only while it has a
 * listener or a child, so add one at once.
 */
export function tokenOf(
  name: string,
  options: WaitOptions<null> | undefined,
): Token | undefined {
  checkOptions(name, options);
  if (!options) return;
  let token = TokenContext.unwrap(options);
  if (!token) {
    if ("aborted" in options) {
      badArgument(name, "options", "{ signal }, not a bare signal", options);
    }
    const signal = options.signal;
    if (signal === undefined || signal === null) return;
    const { aborted } = signal;
    if (typeof aborted !== "boolean") {
      badArgument(name, "signal", "an AbortSignal", signal);
    }
    token = Reflect.get(signal, TOKEN) as Token | undefined ??
      signalTokens.get(signal) ?? new SignalToken(signal, aborted);
  }
  token.pollSignal();
  token.deadline?.tick();
  return token;
}
