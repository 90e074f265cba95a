import { TOKEN } from "../../_core/context.ts";
import type { Token } from "../../_core/token.ts";
import type { Context } from "../../_core/types.ts";

/**
 * A call of a function that makes an input. An iterator cannot be interrupted,
 * so it is waited for only if its maker heeds the signal.
 */
export class Maker implements ProxyHandler<object> {
  /** Whether the function has read the signal, or passed the context on. */
  isHeeded = false;
  /** A proxy, which is cheaper to make than a getter, and may be made per value. */
  readonly context: Context = new Proxy({ signal: "[lazy]" }, this) as Context;
  readonly #token: Token;
  #getter: (() => AbortSignal) | undefined;

  constructor(token: Token) {
    this.#token = token;
  }

  get(target: object, key: PropertyKey, receiver: unknown): unknown {
    if (key === "signal") return this.#heed().signal;
    // An object that inherits from the context may have another signal.
    if (key === TOKEN && receiver === this.context) return this.#heed();
    return Reflect.get(target, key);
  }

  /** Whoever looks closer, as to freeze or to copy it, finds a real getter. */
  getOwnPropertyDescriptor(
    target: object,
    key: PropertyKey,
  ): PropertyDescriptor | undefined {
    this.#getter ??= () => this.#heed().signal;
    Object.defineProperty(target, "signal", { get: this.#getter });
    return Reflect.getOwnPropertyDescriptor(target, key);
  }

  #heed(): Token {
    this.isHeeded = true;
    return this.#token;
  }
}
