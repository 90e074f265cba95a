import type { Listener, Token } from "./token.ts";

/** A promise that its token can reject, and that leaves nothing behind. */
export class Waiter<T = void> implements Listener {
  readonly promise: Promise<T>;
  readonly what: string;
  /** Its place in the queue where it waits, given up when it settles. */
  place: { unlink(): void } | undefined;
  readonly #token: Token | undefined;
  #resolve!: (value: T) => void;
  #reject!: (error: unknown) => void;

  constructor(token: Token | undefined, what: string) {
    this.what = what;
    this.promise = new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
    this.#token = token;
    if (token?.cancelled) this.#reject(token.reason);
    else token?.listen(this);
  }

  resolve(value: T): void {
    this.#release();
    this.#resolve(value);
  }

  reject(error: unknown): void {
    this.#release();
    this.#reject(error);
  }

  cancel(reason: unknown): void {
    this.reject(reason);
  }

  #release(): void {
    this.place?.unlink();
    this.#token?.forget(this);
  }
}

/**
 * Waits until the callback given to `start` is called. `start` returns how to
 * take that callback back, and is skipped if the token is already cancelled.
 */
export function waitFor<T = void>(
  token: Token | undefined,
  what: string,
  start: (resolve: (value: T) => void) => Waiter["place"],
): Promise<T> {
  const waiter = new Waiter<T>(token, what);
  if (!token?.cancelled) waiter.place = start((value) => waiter.resolve(value));
  return waiter.promise;
}
