import { Cancellation } from "./failure.ts";
import { type Link, List } from "./list.ts";

/** Something to be told when a token is cancelled. It must not throw. */
export interface Listener {
  cancel(reason: unknown): void;
  /** What is being waited for, so that a stuck test can say so. */
  readonly what?: string;
}

/** The token behind each signal that the library has made or met. */
export const signalTokens: WeakMap<AbortSignal, Token> =
  /* @__PURE__ */ new WeakMap();

/**
 * A node of the cancellation tree. It does the job of an `AbortController` at
 * a fraction of the cost, and makes a real one only when asked for `signal`.
 */
export class Token implements Listener {
  cancelled = false;
  reason: unknown;
  listeners: List<Listener> | undefined;
  declare readonly parent: Token | undefined;
  #link: Link<Listener> | undefined;
  #controller: AbortController | undefined;

  constructor(parent?: Token) {
    this.parent = parent;
    if (parent?.cancelled) {
      this.cancelled = true;
      this.reason = parent.reason;
    } else this.#link = parent?.listen(this);
  }

  get signal(): AbortSignal {
    if (!this.#controller) {
      this.#controller = new AbortController();
      signalTokens.set(this.#controller.signal, this);
      if (this.cancelled) this.#controller.abort(this.reason);
    }
    return this.#controller.signal;
  }

  /** Throws the reason once cancelled. */
  check(): void {
    if (this.cancelled) throw this.reason;
  }

  /** Whether `error` is this token's cancellation, as opposed to a failure. */
  explains(error: unknown): boolean {
    return this.cancelled && (error === this.reason ||
      (error as Error)?.cause === this.reason ||
      (error as Error)?.name === "AbortError");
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
    if (this.#link) this.parent!.forget(this.#link);
  }

  cancel(reason: unknown = new Cancellation()): void {
    if (this.cancelled) return;
    this.cancelled = true;
    this.reason = reason;
    for (let next; (next = this.listeners?.shift());) next.cancel(reason);
    this.#controller?.abort(reason);
  }
}
