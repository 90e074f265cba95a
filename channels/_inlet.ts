import { callSafely } from "../_core/failure.ts";
import { lengthOf, List } from "../_core/list.ts";
import type { Sink } from "../_core/step.ts";
import type { Token } from "../_core/token.ts";
import { Waiter } from "../_core/waiter.ts";
import { ClosedSendChannelError } from "./errors.ts";

/** How a channel ended. A flag of its own, as `undefined` can be thrown too. */
export interface End {
  readonly failed: boolean;
  readonly cause: unknown;
}

export const COMPLETED: End = { failed: false, cause: undefined };

/** A value that waits for room: a `send`, or a clause of a `select`. */
export interface Sender<T> {
  readonly value: T;
  resolve(): void;
  reject(error: unknown): void;
}

class WaitingSend<T> extends Waiter implements Sender<T> {
  readonly value: T;
  readonly #inlet: Inlet<T>;

  constructor(inlet: Inlet<T>, value: T, token: Token | undefined) {
    super(token, "send");
    this.value = value;
    this.#inlet = inlet;
  }

  override reject(error: unknown): void {
    super.reject(error);
    this.#inlet.undeliver(this.value);
  }
}

/** The sending half of a channel's workings: the line of senders, and closing. */
export abstract class Inlet<T> {
  end: End | undefined;
  readonly senders: List<Sender<T>> = new List();
  /** Tells the channel's owner, if any, that its receivers want no more. */
  onCancel: ((reason: unknown) => void) | undefined;
  #onClose: List<(cause: unknown) => unknown> | undefined;

  /** Takes a value if there is room, or a policy for when there is none. */
  abstract offer(value: T): boolean;
  /** Gives up a value that no receiver will get. */
  abstract undeliver(value: T): void;
  /** Tells the receivers of the end, if nothing is left for them. */
  protected abstract closed(end: End): void;
  /** Gives up every buffered value. */
  protected abstract discard(reason: unknown): void;

  /** What a send to the closed channel throws. */
  get sendError(): unknown {
    return this.end!.failed ? this.end!.cause : new ClosedSendChannelError();
  }

  /** Its state, for people. */
  describe(): object {
    return {
      state: this.end ? "closed" : "open",
      ...this.end?.failed && { cause: this.end.cause },
      waitingSenders: lengthOf(this.senders),
    };
  }

  send(value: T, token: Token | undefined): Promise<void> | void {
    if (this.end || token?.cancelled) {
      this.undeliver(value);
      throw token?.cancelled ? token.reason : this.sendError;
    }
    if (this.offer(value)) return;
    const sender = new WaitingSend(this, value, token);
    sender.place = this.enqueue(sender);
    return sender.promise;
  }

  /** Puts `sender` in line, and returns its place there. */
  enqueue(sender: Sender<T>): Waiter["place"] {
    return this.senders.add(sender);
  }

  /** `send` as a sink, for work that runs under `token`. */
  sink(token: Token): Sink<T> {
    return (value) => this.send(value, token);
  }

  whenClosed(handler: (cause: unknown) => unknown): Waiter["place"] {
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
    // Senders leave first, so that a handler of undelivered values that
    // receives cannot take theirs. They keep their links, so that one which
    // the handler aborts is not refused a second time.
    const leaving = new List<Sender<T>>();
    while (!this.senders.isEmpty) {
      const link = this.senders.next;
      link.unlink();
      leaving.append(link);
    }
    this.discard(reason);
    // An owner is cancelled along with its sends, and would take any error but
    // the reason for a failure.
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
    this.closed(end);
    for (let next; (next = this.#onClose?.shift());) {
      callSafely(next, end.cause);
    }
  }
}
