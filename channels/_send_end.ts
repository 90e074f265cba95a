import { callSafely } from "../_core/failure.ts";
import { List, listValues } from "../_core/list.ts";
import { pauseIfRefusedOften } from "../_core/refusal.ts";
import type { Sink } from "../_core/step.ts";
import type { Token } from "../_core/token.ts";
import { type Registration, Waiter } from "../_core/waiter.ts";
import { ClosedSendChannelError } from "./errors.ts";

/** How a channel ended. `failed` is needed because `undefined` can be thrown too. */
export interface End {
  readonly failed: boolean;
  readonly cause: unknown;
}

export const COMPLETED: End = { failed: false, cause: undefined };

/** The end for a user's `close(cause)`. */
export function endWith(cause: unknown): End {
  return { failed: cause !== undefined, cause };
}

/** A value that waits for room: a `send`, or a clause of a `select`. */
export interface Sender<T> {
  readonly value: T;
  resolve(): void;
  reject(error: unknown): void;
}

class WaitingSend<T> extends Waiter implements Sender<T> {
  readonly value: T;
  readonly #sendEnd: SendEnd<T>;

  constructor(sendEnd: SendEnd<T>, value: T, token: Token | undefined) {
    super(token, "send");
    this.value = value;
    this.#sendEnd = sendEnd;
  }

  override reject(error: unknown): void {
    super.reject(error);
    this.#sendEnd.undeliver(this.value);
  }
}

/** What a queue and a broadcast share: the senders that wait, and closing. */
export abstract class SendEnd<T> {
  end: End | undefined;
  readonly senders: List<Sender<T>> = new List();
  /** Tells the channel's owner, if any, that its receivers want no more. */
  onCancel: ((reason: unknown) => void) | undefined;
  /** The producer or actor whose cancellation ends the channel, if there is one. */
  declare owner?: Token;
  #onClose: List<(cause: unknown) => unknown> | undefined;

  /**
   * Accepts a value without waiting, or returns false if the sender must wait.
   */
  abstract offer(value: T): boolean;
  /** Gives up a value that no receiver will get. */
  abstract undeliver(value: T): void;
  /** Tells the receivers of the end, if nothing is left for them. */
  protected abstract notifyReceivers(end: End): void;
  /** Gives up every buffered value. */
  protected abstract discard(reason: unknown): void;

  /** What a send to the closed channel throws. */
  get sendError(): unknown {
    return this.end!.failed ? this.end!.cause : new ClosedSendChannelError();
  }

  /** What `console.log` shows. */
  describe(): object {
    return {
      state: this.end ? "closed" : "open",
      ...this.end?.failed && { cause: this.end.cause },
      waitingSenders: listValues(this.senders).length,
    };
  }

  /** Lets the owner's timeout expire, in a call that is given no context. */
  tickOwner(): void {
    this.owner?.deadline?.tick();
  }

  /** A channel that its owner's cancellation has ended refuses waits as a context does. */
  pauseIfRefusedOften(): Promise<void> | undefined {
    if (this.end && this.owner?.isCancellation(this.end.cause)) {
      return pauseIfRefusedOften(this.owner);
    }
  }

  send(value: T, token: Token | undefined): Promise<void> | void {
    if (this.end || token?.cancelled) {
      this.undeliver(value);
      throw token?.cancelled ? token.reason : this.sendError;
    }
    if (this.offer(value)) return;
    const sender = new WaitingSend(this, value, token);
    sender.registration = this.enqueue(sender);
    return sender.promise;
  }

  /** Adds `sender` to those who wait. */
  enqueue(sender: Sender<T>): Registration | undefined {
    return this.senders.add(sender);
  }

  /** `send` as a sink, for work that runs under `token`. */
  sink(token: Token): Sink<T> {
    return (value) => this.send(value, token);
  }

  whenClosed(handler: (cause: unknown) => unknown): Registration | undefined {
    if (!this.end) return (this.#onClose ??= new List()).add(handler);
    callSafely(handler, this.end.cause);
  }

  close(end: End): boolean {
    if (this.end) return false;
    this.end = end;
    this.#announce(end);
    return true;
  }

  cancel(reason: unknown): void {
    const end = this.end ??= { failed: true, cause: reason };
    // Move the senders out first: `onUndelivered` may call `receive`, and must not
    // get their values. They keep their links, so a sender that the handler
    // aborts leaves this list too, and is not rejected twice.
    const leaving = new List<Sender<T>>();
    while (!this.senders.isEmpty) {
      const link = this.senders.next;
      link.unlink();
      leaving.append(link);
    }
    this.discard(reason);
    // A producer is cancelled together with its sends. They must reject with its
    // reason, because any other error would count as a failure.
    for (let next; (next = leaving.shift());) {
      next.reject(this.onCancel ? reason : this.sendError);
    }
    this.onCancel?.(reason);
    this.#announce(end);
  }

  /** Fails the sends that wait, and leaves the buffer as it is. */
  refuseSenders(error: unknown): void {
    for (let next; (next = this.senders.shift());) next.reject(error);
  }

  #announce(end: End): void {
    this.notifyReceivers(end);
    for (let next; (next = this.#onClose?.shift());) {
      callSafely(next, end.cause);
    }
  }
}
