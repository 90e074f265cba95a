import { trampoline } from "./depth.ts";
import { Cancellation } from "./failure.ts";
import { allowManyListeners } from "./host.ts";

/** Something to be told when a token is cancelled. It must not throw. */
export interface Listener {
  cancel(reason: unknown): void;
  /** What is being waited for, so that a stuck program can say so. */
  readonly what?: string | undefined;
}

/** What a token needs of the set of its listeners, which keeps their order. */
export interface Listeners extends Iterable<Listener> {
  readonly size: number;
  add(listener: Listener): unknown;
  delete(listener: Listener): boolean;
}

/**
 * The token behind each signal that the library made or follows. An entry is
 * deleted as soon as it can be, since a `WeakMap` does not shrink by itself.
 */
export const signalTokens: WeakMap<AbortSignal, Token> =
  /* @__PURE__ */ new WeakMap();

/**
 * A node of the cancellation tree. It does the job of an `AbortController` at
 * a fraction of the cost, and makes a real one only when asked for `signal`.
 */
export class Token implements Listener {
  cancelled = false;
  reason: unknown;
  /** Its waits, until they are told, and its children, until they detach. */
  listeners: Listeners | undefined;
  declare readonly parent: Token | undefined;
  readonly #root: Token | undefined;
  /** The token, here or above, at which this one's cancellation began. */
  #origin: Token | undefined;
  #controller: AbortController | undefined;

  constructor(parent?: Token) {
    this.parent = parent;
    this.#root = parent && (parent.#root ?? parent);
    parent?.listen(this);
    if (parent?.cancelled) this.#mark(parent.#origin!, parent.reason);
  }

  get signal(): AbortSignal {
    if (!this.#controller) {
      this.#controller = new AbortController();
      signalTokens.set(this.#controller.signal, this);
      allowManyListeners(this.#controller.signal);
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
    for (let at = this.#origin; at; at = at.parent && at.parent.#origin) {
      if (
        Object.is(error, at.reason) || (error as Error)?.cause === at.reason ||
        (error as Error)?.name === "AbortError"
      ) {
        return true;
      }
    }
    return false;
  }

  /** Adds a listener. One that comes after the cancellation is never told. */
  listen(listener: Listener): Listener {
    (this.listeners ??= new Set<Listener>()).add(listener);
    return listener;
  }

  /** Takes a listener off, and tells whether it was still on. */
  forget(listener: Listener): boolean | undefined {
    return this.listeners?.delete(listener);
  }

  /** Leaves the parent, which would otherwise keep this token alive. */
  detach(): void {
    this.parent?.forget(this);
    if (this.#controller) signalTokens.delete(this.#controller.signal);
  }

  /**
   * Cancels all tokens from here down, then tells their waits, and then aborts
   * their signals. So no listener finds a part of the tree still running.
   */
  cancel(reason: unknown = new Cancellation()): void {
    const waits: [Listener, Token][] = [];
    const tokens: Token[] = [];
    // Depth first, on a stack of its own, as the tree may be of any depth.
    const ahead: typeof waits = [[this, this]];
    for (let next; (next = ahead.pop());) {
      const [token] = next;
      if (!(token instanceof Token)) waits.push(next);
      else if (!token.cancelled) {
        tokens.push(token.#mark(this, reason));
        for (const listener of [...token.listeners ?? []].reverse()) {
          ahead.push([listener, token]);
        }
      }
    }
    // A listener may cancel another token, whose listener cancels a third.
    trampoline(() => {
      for (const [wait, token] of waits) {
        if (token.forget(wait)) wait.cancel(reason);
      }
      for (const token of tokens) token.#controller?.abort(reason);
    });
  }

  #mark(origin: Token, reason: unknown): Token {
    this.cancelled = true;
    this.reason = reason;
    this.#origin = origin;
    return this;
  }
}
