import { badArgument, checkOptions } from "./check.ts";
import type { Link } from "./list.ts";
import { type Listener, TOKEN, Token } from "./token.ts";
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

  /** Keeps Vue from wrapping it in a proxy, which has no private members. */
  get [Symbol.toStringTag](): string {
    return "Context";
  }

  /** Whether a callback has read the signal or passed the context on. */
  static isHeeded(context: TokenContext): boolean {
    return context.#heeded;
  }

  static unheed(context: TokenContext): void {
    context.#heeded = false;
  }

  static {
    unwrap = (options) => {
      if (!(#token in options)) return;
      options.#heeded = true;
      return options.#token;
    };
  }
}

/** Tokens that follow a signal now. A `WeakMap` shrinks only by `delete`. */
const followers = /* @__PURE__ */ new WeakMap<AbortSignal, Token>();

/** Follows a caller's signal, with one listener and only while it is needed. */
class SignalToken extends Token {
  readonly #source: AbortSignal;
  #isFollowing = false;

  constructor(source: AbortSignal) {
    super();
    this.#source = source;
  }

  override listen(listener: Listener): Link<Listener> {
    this.#follow(!this.cancelled);
    return super.listen(listener);
  }

  override forget(link: Link<Listener>): void {
    link.unlink();
    if (this.listeners!.isEmpty) this.#follow(false);
  }

  override readonly catchUp = (): void => {
    if (!this.#source.aborted) return;
    this.#follow(false);
    this.cancel(this.#source.reason);
  };

  #follow(wanted: boolean): void {
    if (wanted === this.#isFollowing) return;
    this.#isFollowing = wanted;
    followers[wanted ? "set" : "delete"](this.#source, this);
    this.#source[`${wanted ? "add" : "remove"}EventListener`](
      "abort",
      this.catchUp,
    );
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
  let token = unwrap(options);
  if (!token) {
    if ("aborted" in options) {
      badArgument(name, "options", "{ signal }, not a bare signal", options);
    }
    const signal: AbortSignal & { [TOKEN]?: Token } | undefined =
      options.signal;
    if (signal === undefined || signal === null) return;
    if (typeof signal.aborted !== "boolean") {
      badArgument(name, "signal", "an AbortSignal", signal);
    }
    token = signal[TOKEN] ?? followers.get(signal) ?? new SignalToken(signal);
  }
  token.catchUp();
  return token;
}
