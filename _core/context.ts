import { badArgument, checkOptions } from "./check.ts";
import type { Link } from "./list.ts";
import { type Listener, signalTokens, Token } from "./token.ts";
import type { Context, WaitOptions } from "./types.ts";

/** The token of a context, which counts as reading its signal. */
let unwrap: (options: object) => Token | undefined;

/** The face that a token shows to a callback. */
export class TokenContext implements Context {
  declare readonly signal: AbortSignal;
  readonly #token: Token;
  #heeded = false;

  // An own, enumerable getter is lazy and still survives spreading. Sharing
  // one descriptor gives every context the same hidden class.
  static readonly #signal: PropertyDescriptor = {
    enumerable: true,
    get(this: TokenContext): AbortSignal {
      return unwrap(this)!.signal;
    },
  };

  constructor(token: Token) {
    this.#token = token;
    Object.defineProperty(this, "signal", TokenContext.#signal);
  }

  /** Whether a callback has read the signal or passed the context on. */
  static isHeeded(context: TokenContext): boolean {
    return context.#heeded;
  }

  static {
    unwrap = (options) => {
      if (!(#token in options)) return;
      options.#heeded = true;
      return options.#token;
    };
  }
}

/** Follows a caller's signal, with one listener and only while it is needed. */
class SignalToken extends Token {
  readonly #source: AbortSignal;

  constructor(source: AbortSignal) {
    super();
    this.#source = source;
    signalTokens.set(source, this);
  }

  override listen(listener: Listener): Link<Listener> {
    if (this.listeners?.isEmpty ?? true) {
      this.#source.addEventListener("abort", this.#onAbort);
    }
    return super.listen(listener);
  }

  override forget(link: Link<Listener>): void {
    if (link.next === link) return;
    link.unlink();
    if (this.listeners!.isEmpty && !this.cancelled) this.#unhook();
  }

  #unhook(): void {
    this.#source.removeEventListener("abort", this.#onAbort);
  }

  readonly #onAbort = (): void => {
    if (this.listeners?.isEmpty === false) this.#unhook();
    this.cancel(this.#source.reason);
  };

  /** Catches up with an abort that came while nothing listened. */
  static of(signal: AbortSignal): Token {
    const token = signalTokens.get(signal) ?? new SignalToken(signal);
    if (signal.aborted && #onAbort in token) token.#onAbort();
    return token;
  }
}

/**
 * Checks the options of the function `name`, and finds the token that they
 * stand for. Listen to it at once: unheard, it does not follow its signal.
 */
export function tokenOf(
  name: string,
  options: WaitOptions | undefined,
): Token | undefined {
  if (options === undefined) return;
  checkOptions(name, options);
  const token = unwrap(options);
  if (token) return token;
  if ("aborted" in options) {
    badArgument(name, "options", "{ signal }, not a bare signal", options);
  }
  const { signal } = options;
  if (signal === undefined || signal === null) return;
  if (typeof signal.aborted !== "boolean") {
    badArgument(name, "signal", "an AbortSignal", signal);
  }
  return SignalToken.of(signal);
}
