import { Cancellation } from "./failure.ts";
import { allowManyListeners } from "./host.ts";
import { type Link, List } from "./list.ts";
import { DONE } from "./step.ts";

/** Something to be told when a token is cancelled. It must not throw. */
export interface Listener {
  cancel(reason: unknown): void;
  /** What is being waited for, so that a stuck program can say so. */
  readonly what?: string | undefined;
}

/** The key under which a signal that the library made holds its token. */
export const TOKEN: unique symbol = /* @__PURE__ */ Symbol();

/** How many cancellations, each started by the one before, are on the stack. */
let nesting = 0;

/**
 * A node of the cancellation tree. It does the job of an `AbortController` at
 * a fraction of the cost, and makes a real one only when asked for `signal`.
 */
export class Token implements Listener {
  cancelled = false;
  reason: unknown;
  /** Its waits, until they are told, and its children, until they detach. */
  listeners: List<Listener> | undefined;
  declare readonly parent: Token | undefined;
  readonly #root: Token | undefined;
  readonly #link: Link<Listener> | undefined;
  /** The token, here or above, at which this one's cancellation began. */
  #origin: Token | undefined;
  #controller: AbortController | undefined;

  constructor(parent?: Token) {
    this.parent = parent;
    if (!parent) return;
    this.#root = parent.#root ?? parent;
    this.#link = parent.listen(this);
    if (parent.cancelled) this.#mark(parent.#origin!, parent.reason);
  }

  get signal(): AbortSignal {
    if (!this.#controller) {
      const { signal } = this.#controller = new AbortController();
      Object.defineProperty(signal, TOKEN, { value: this });
      allowManyListeners(signal);
      if (this.cancelled) this.#controller.abort(this.reason);
    }
    return this.#controller.signal;
  }

  /** Throws the reason once cancelled. */
  check(): void {
    if (this.cancelled) throw this.reason;
  }

  /**
   * Hears of an abort that is still being dispatched. For code that an earlier
   * listener of the caller's signal can reach.
   */
  catchUp(): void {
    this.#root?.catchUp();
  }

  /** Whether `error` is a cancellation, from here or above, and no failure. */
  explains(error: unknown): boolean {
    const { name, cause } = (error ?? {}) as Error;
    for (let at = this.#origin; at; at = at.parent && at.parent.#origin) {
      const { reason } = at;
      if (
        Object.is(error, reason) || cause === reason || name === "AbortError"
      ) {
        return true;
      }
    }
    return false;
  }

  /** Adds a listener. One that comes after the cancellation is never told. */
  listen(listener: Listener): Link<Listener> {
    return (this.listeners ??= new List()).add(listener);
  }

  forget(link: Link<Listener>): void {
    link.unlink();
  }

  /** Leaves the parent, which would otherwise keep this token alive. */
  detach(): void {
    this.parent?.forget(this.#link!);
  }

  /**
   * Cancels all tokens from here down, then tells their waits, and then aborts
   * their signals. So no listener finds a part of the tree still running.
   */
  cancel(reason: unknown = new Cancellation()): void {
    if (this.cancelled) return;
    const waits: Link<Listener>[] = [];
    const tokens: Token[] = [];
    // The links lead down, along and up again, so the walk needs no stack.
    let token: Token | undefined = this.#mark(this, reason);
    for (let link: Link<Listener> | undefined = token.listeners; token;) {
      link = link?.next;
      const listener = link?.value;
      if (!listener) {
        tokens.push(token);
        link = token.#link;
        token = token === this ? undefined : token.parent;
      } else if (!(listener instanceof Token)) waits.push(link!);
      else if (!listener.cancelled) {
        link = (token = listener.#mark(this, reason)).listeners;
      }
    }
    const tell = (): void => {
      nesting++;
      try {
        for (const link of waits) if (link.unlink()) link.value.cancel(reason);
        for (const token of tokens) token.#controller?.abort(reason);
      } finally {
        nesting--;
      }
    };
    if (nesting < 64) tell();
    else DONE.then(tell);
  }

  #mark(origin: Token, reason: unknown): Token {
    this.cancelled = true;
    this.reason = reason;
    this.#origin = origin;
    return this;
  }
}
