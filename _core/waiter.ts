import { refuseWait } from "./refusal.ts";
import { noop } from "./step.ts";
import type { CancelListener, Token } from "./token.ts";

/** Something that will end a wait, such as a node in a queue or a timer. */
export interface Registration {
  unlink(): void;
}

/** A promise that rejects when its token is cancelled. */
export class Waiter<T = void> implements CancelListener {
  readonly promise: Promise<T>;
  readonly token: Token | undefined;
  waitingFor: string;
  /** Is unlinked when the wait ends, in whatever way. */
  registration: Registration | undefined;
  readonly #linkInToken: Registration | undefined;
  #resolve: (value: T) => void = noop;
  #reject: (error: unknown) => void = noop;

  constructor(token: Token | undefined, waitingFor: string) {
    this.token = token;
    this.waitingFor = waitingFor;
    if (token?.cancelled) {
      this.promise = refuseWait(token);
      return;
    }
    this.promise = new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
    this.#linkInToken = token?.addListener(this);
  }

  resolve(value: T): void {
    this.#unlink();
    this.#resolve(value);
  }

  reject(error: unknown): void {
    this.#unlink();
    this.#reject(error);
  }

  cancel(reason: unknown): void {
    this.reject(reason);
  }

  #unlink(): void {
    this.registration?.unlink();
    this.#linkInToken?.unlink();
  }
}

/**
 * Like `new Promise(register)`, but it rejects when `token` is cancelled.
 * `register` is not called if the token is cancelled already.
 */
export function waitFor<T = void>(
  token: Token | undefined,
  waitingFor: string,
  register: (resolve: (value: T) => void) => Registration | undefined,
): Promise<T> {
  const waiter = new Waiter<T>(token, waitingFor);
  if (!token?.cancelled) {
    waiter.registration = register((value) => waiter.resolve(value));
  }
  return waiter.promise;
}
