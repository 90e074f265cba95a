import { Alarm } from "../../_core/alarm.ts";
import { now } from "../../_core/clock.ts";
import { yieldToEventLoop } from "../../_core/event_loop.ts";
import { noop, type Step } from "../../_core/step.ts";
import { Task } from "../../_core/task.ts";
import type { Token } from "../../_core/token.ts";
import { waitFor } from "../../_core/waiter.ts";
import { cannotSend, packError } from "../values/_errors.ts";
import { gather, type Sendable, takeSnapshot } from "../values/_snapshot.ts";
import { notify, type Port, postValues } from "./_port.ts";
import {
  type FlowRequest,
  MAX_BATCH_BYTES,
  valuesPerMessage,
} from "./_protocol.ts";

/** A value that comes this many ms after the last message is sent at once. */
const SEND_EVERY_MS = 4;

/** How many ms a busy flow may keep the worker from reading its messages. */
const YIELD_EVERY_MS = 50;

/**
 * The worker's side of one collection. It reads the clock at each value, because
 * a flow that never waits lets no timer fire and no message in.
 */
export class ServedFlow extends Task {
  readonly #port: Port;
  readonly #request: FlowRequest;
  readonly #valuesPerMessage: number;
  #unsent: Sendable[] = [];
  #unsentBytes = 0;
  #credit: number;
  #onCredit = noop;
  #alarm: Alarm | undefined;
  #sentAt = -Infinity;
  #yieldedAt = now();

  constructor(port: Port, request: FlowRequest, parent: Token) {
    super(parent);
    this.#port = port;
    this.#request = request;
    this.#credit = request.credit;
    this.#valuesPerMessage = valuesPerMessage(request.credit);
  }

  addCredit(credit: number): void {
    this.#credit += credit;
    this.#yieldedAt = now();
    this.#onCredit();
  }

  readonly sink = (value: unknown): Step => {
    this.throwIfCancelled();
    this.#add(value);
    const time = now();
    const isFull = this.#unsent.length >= this.#valuesPerMessage ||
      this.#unsentBytes >= MAX_BATCH_BYTES;
    const isDue = time - this.#sentAt >= SEND_EVERY_MS;
    if (--this.#credit === 0 || isFull || isDue) {
      this.#flush();
      this.throwIfCancelled();
    } else this.#alarm ??= new Alarm(0, this.#flush);
    if (this.#credit === 0) {
      return waitFor(this, "credit", (go) => void (this.#onCredit = go));
    }
    if (time - this.#yieldedAt >= YIELD_EVERY_MS) {
      this.#yieldedAt = time;
      return yieldToEventLoop(this);
    }
  };

  /** Sends the last values, and how the flow ended. */
  end(): void {
    this.#flush();
    this.detach();
    // A server that stops says so itself, once for all of its collections.
    if (!this.failed && this.parent!.cancelled) return;
    const failure = this.failed ? packError(this.error) : undefined;
    notify(this.#port, { coldflow: "end", id: this.#request.id, failure });
  }

  #add(value: unknown): void {
    try {
      const snapshot = takeSnapshot(value);
      this.#unsent.push(snapshot);
      this.#unsentBytes += snapshot.bytes;
    } catch (error) {
      this.#failToSend(error);
      this.throwIfCancelled();
    }
  }

  #failToSend(cause: unknown): void {
    this.fail(cannotSend(`a value of "${this.#request.name}"`, cause));
  }

  readonly #flush = (): void => {
    this.#alarm?.clear();
    this.#alarm = undefined;
    const values = this.#unsent;
    if (values.length === 0) return;
    this.#unsent = [];
    this.#unsentBytes = 0;
    try {
      sendValues(this.#port, this.#request.id, values);
    } catch (error) {
      this.#failToSend(error);
    }
    this.#sentAt = now();
  };
}

/** Posts values. If one cannot be sent, it posts those before it, and throws. */
export function sendValues(
  port: Port,
  id: number,
  sendables: Sendable[],
): void {
  const { values, transferables } = gather(sendables);
  try {
    postValues(port, { coldflow: "values", id, values }, transferables);
  } catch (error) {
    if (sendables.length === 1) throw error;
    for (const it of sendables) sendValues(port, id, [it]);
  }
}
