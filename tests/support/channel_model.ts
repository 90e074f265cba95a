/** What channels must do, written plainly with arrays, to check the real ones. */
import type { Overflow } from "@coldflow/flow";

/** One thing that an operation offers to do: send `value`, or else receive. */
export interface Offer {
  readonly channel: ModelChannel;
  readonly value?: number;
}

/** A send or a receive, which has one offer, or a select, which has several. */
export class Operation {
  outcome = "pending";
  readonly offers: Offer[];
  readonly selects: boolean;

  constructor(offers: Offer[], selects: boolean) {
    this.offers = offers;
    this.selects = selects;
  }

  /** Takes the first offer that can take effect now, and tells if one did. */
  attempt(): boolean {
    this.outcome = this.offers.reduce<string | undefined>(
      (outcome, { channel, value }) =>
        outcome ??
          (value === undefined ? channel.receive() : channel.send(value)),
      undefined,
    ) ?? "pending";
    return this.outcome !== "pending";
  }

  wait(): void {
    for (const { channel, value } of this.offers) {
      channel.line.push({ operation: this, value });
    }
  }

  abort(): void {
    if (this.outcome !== "pending") return;
    this.outcome = "aborted";
    const [{ channel, value }] = this.offers;
    if (!this.selects && value !== undefined) channel.lost.push(value);
  }
}

interface Waiting {
  readonly operation: Operation;
  readonly value: number | undefined;
}

export class ModelChannel {
  readonly buffer: number[] = [];
  readonly line: Waiting[] = [];
  readonly lost: number[] = [];
  closed = false;
  readonly #capacity: number;
  readonly #overflow: Overflow;

  constructor(capacity: number, overflow: Overflow) {
    this.#capacity = capacity;
    this.#overflow = overflow;
  }

  #next(role: "sender" | "receiver"): Waiting | undefined {
    return this.line.find(({ operation, value }) =>
      operation.outcome === "pending" &&
      (value === undefined) === (role === "receiver")
    );
  }

  get hasValue(): boolean {
    return this.buffer.length > 0 || this.#next("sender") !== undefined;
  }

  /** The outcome of a send, or nothing if it would wait. */
  send(value: number): string | undefined {
    if (this.closed) {
      this.lost.push(value);
      return "closed";
    }
    const receiver = this.#next("receiver");
    if (receiver) receiver.operation.outcome = `got ${value}`;
    else if (this.buffer.length < this.#capacity) this.buffer.push(value);
    else if (this.#overflow === "suspend") return;
    else if (this.#overflow === "dropLatest") this.lost.push(value);
    else {
      this.lost.push(this.buffer.shift()!);
      this.buffer.push(value);
    }
    return `sent ${value}`;
  }

  /** The outcome of a receive, or nothing if it would wait. */
  receive(): string | undefined {
    const sender = this.#next("sender");
    if (sender) {
      this.buffer.push(sender.value!);
      sender.operation.outcome = `sent ${sender.value}`;
    }
    if (this.buffer.length > 0) return `got ${this.buffer.shift()}`;
    if (this.closed) return "closed";
  }

  close(): void {
    this.closed = true;
    for (let next; (next = this.#next("receiver"));) {
      next.operation.outcome = "closed";
    }
  }

  cancel(): void {
    this.lost.push(...this.buffer.splice(0));
    for (let next; (next = this.#next("sender"));) {
      this.lost.push(next.value!);
      next.operation.outcome = "closed";
    }
    this.close();
  }
}
