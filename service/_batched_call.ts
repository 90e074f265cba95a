import type { Link } from "../_core/list.ts";
import type { CancelListener, Token } from "../_core/token.ts";
import { MessageGroup } from "./_message_group.ts";

/** Where a call is: in the queue, or in a batch. */
export interface CallOwner<T, R> {
  /** What `dumpJobs` says that its callers wait for. */
  readonly waitingFor: string;
  /** Is told that a caller is cancelled. It must reject the call, now or later. */
  cancel(call: BatchedCall<T, R>, reason: unknown): void;
}

/**
 * One call of a batched function. It is its own node in the queue, and its own
 * listener, so that it takes one object beside its promise. Once it is settled,
 * it keeps nothing of its caller, as its batch may go on.
 */
export class BatchedCall<T, R> implements CancelListener {
  item: T | undefined;
  token: Token | undefined;
  owner: CallOwner<T, R>;
  previous: BatchedCall<T, R> | undefined;
  next: BatchedCall<T, R> | undefined;
  /** When it was made, by the clock of its queue. */
  readonly time: number;
  #resolve: ((result: R) => void) | undefined;
  #reject: ((error: unknown) => void) | undefined;
  #linkInToken: Link<CancelListener> | undefined;

  constructor(
    item: T,
    token: Token | undefined,
    owner: CallOwner<T, R>,
    time: number,
    resolve: (result: R) => void,
    reject: (error: unknown) => void,
  ) {
    this.item = item;
    this.token = token;
    this.owner = owner;
    this.time = time;
    this.#resolve = resolve;
    this.#reject = reject;
    if (!token) return;
    this.#linkInToken = token.addListener(this);
    if (token instanceof MessageGroup) token.enter();
  }

  get waitingFor(): string {
    return this.owner.waitingFor;
  }

  cancel(reason: unknown): void {
    this.owner.cancel(this, reason);
  }

  /**
   * Whether its caller still waits. A caller may be cancelled and not yet have
   * been told. It is then rejected here.
   */
  isWanted(): boolean {
    const { token } = this;
    token?.pollSignal();
    if (token?.cancelled) this.reject(token.reason);
    return this.#resolve !== undefined;
  }

  resolve(result: R): void {
    if (!this.isWanted()) return;
    this.#resolve!(result);
    this.#forgetCaller();
  }

  reject(error: unknown): void {
    this.#reject?.(error);
    this.#forgetCaller();
  }

  #forgetCaller(): void {
    const { token } = this;
    this.item = this.#resolve = this.#reject = undefined;
    if (!token) return;
    this.#linkInToken!.unlink();
    this.token = this.#linkInToken = undefined;
    if (token instanceof MessageGroup) token.leave();
  }
}
