import { badArgument, checkOptions } from "./check.ts";
import { type Listener, signalTokens, Token } from "./token.ts";
import type { Context, WaitOptions } from "./types.ts";

/** The key under which a context gives its token. */
export const TOKEN: unique symbol = /* @__PURE__ */ Symbol();

function getSignal(this: TokenContext): AbortSignal {
  return this[TOKEN]!.signal;
}

/** The face that a token shows to a callback. */
export class TokenContext implements Context {
  declare readonly signal: AbortSignal;
  declare private __defineGetter__: (
    key: string,
    getter: () => unknown,
  ) => void;
  readonly #token: Token;

  constructor(token: Token) {
    this.#token = token;
    // An own getter is lazy and still survives spreading. This old way to
    // define one takes a third of the time of `Object.defineProperty`.
    this.__defineGetter__("signal", getSignal);
  }

  // An object that inherits from this one may have another signal.
  get [TOKEN](): Token | undefined {
    return #token in this ? this.#token : undefined;
  }
}

/** Follows a caller's signal, with one listener and only while it is needed. */
class SignalToken extends Token {
  readonly #source: AbortSignal;

  constructor(source: AbortSignal) {
    super();
    this.#source = source;
  }

  override listen(listener: Listener): Listener {
    if (!this.listeners?.size) {
      signalTokens.set(this.#source, this);
      this.#source.addEventListener("abort", this.catchUp);
    }
    return super.listen(listener);
  }

  override forget(listener: Listener): boolean | undefined {
    const wasOn = super.forget(listener);
    if (wasOn && !this.listeners?.size) {
      signalTokens.delete(this.#source);
      this.#source.removeEventListener("abort", this.catchUp);
    }
    return wasOn;
  }

  override readonly catchUp = (): void => {
    if (this.#source.aborted) this.cancel(this.#source.reason);
  };
}

/**
 * Checks the options of the function `name`, and finds the token that they
 * stand for. Listen to it at once: unheard, it does not follow its signal.
 */
export function tokenOf(
  name: string,
  options: (WaitOptions & { [TOKEN]?: Token | undefined }) | undefined,
): Token | undefined {
  checkOptions(name, options);
  if (!options) return;
  let token = options[TOKEN];
  if (!token) {
    if ("aborted" in options) {
      badArgument(name, "options", "{ signal }, not a bare signal", options);
    }
    const signal = options.signal;
    if (signal === undefined || signal === null) return;
    if (typeof signal.aborted !== "boolean") {
      badArgument(name, "signal", "an AbortSignal", signal);
    }
    token = signalTokens.get(signal) ?? new SignalToken(signal);
  }
  token.catchUp();
  return token;
}
