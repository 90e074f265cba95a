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

  constructor(token: Token) {
    this.#token = token;
  }

  get(target: object, key: PropertyKey): unknown {
    if (key !== "signal" && key !== TOKEN) return Reflect.get(target, key);
    this.isHeeded = true;
    return key === TOKEN ? this.#token : this.#token.signal;
  }
}
