import { TOKEN, TokenContext } from "../../_core/context.ts";
import type { Token } from "../../_core/token.ts";

/**
 * The context of a function that makes an input. An iterator cannot be
 * interrupted, so it is waited for only if its maker heeds the signal.
 */
export class MakerContext extends TokenContext {
  #isHeeded = false;

  /** Whether the function has read the signal, or passed the context on. */
  static isHeeded(context: MakerContext): boolean {
    return context.#isHeeded;
  }

  /** Readies it for another call. */
  static reset(context: MakerContext): void {
    context.#isHeeded = false;
  }

  override get [TOKEN](): Token {
    this.#isHeeded = true;
    return super[TOKEN];
  }
}
