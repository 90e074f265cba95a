import { Alarm, sleep } from "../_core/alarm.ts";
import { reportUncaught } from "../_core/failure.ts";
import { Group } from "../_core/group.ts";
import { attempt, noop, type Step } from "../_core/step.ts";
import { Task } from "../_core/task.ts";
import type { Token } from "../_core/token.ts";
import { waitFor } from "../_core/waiter.ts";
import { type Flow, run } from "../flow/_flow.ts";
import { listen } from "../flow/bridges/_shapes.ts";
import { pack } from "./_errors.ts";
import {
  batchSize,
  hasExited,
  type Message,
  type Port,
  receive,
  unsendable,
} from "./_port.ts";

/** A value that comes this many milliseconds after a batch is sent at once. */
const LINGER = 4;

/** How many milliseconds a busy producer may keep the port from being read. */
const SLICE = 50;

type Open = Extract<Message, { coldflow: "open" }>;

/**
 * One collection for a client. It reads the clock at each value, as a producer
 * that never waits lets no timer fire and no message in.
 */
class Service extends Task {
  readonly #port: Port;
  readonly #request: Open;
  readonly #batchSize: number;
  #batch: unknown[] = [];
  #credit: number;
  #onCredit = noop;
  #alarm: Alarm | undefined;
  #sentAt = -Infinity;
  #pausedAt = performance.now();

  constructor(port: Port, request: Open, parent: Token) {
    super(parent);
    this.#port = port;
    this.#request = request;
    this.#credit = request.credit;
    this.#batchSize = batchSize(request.credit);
  }

  grant(credit: number): void {
    this.#credit += credit;
    this.#pausedAt = performance.now();
    this.#onCredit();
  }

  readonly sink = (value: unknown): Step => {
    this.throwIfCancelled();
    const now = performance.now();
    const isFull = this.#batch.push(value) >= this.#batchSize;
    if (--this.#credit === 0 || isFull || now - this.#sentAt >= LINGER) {
      this.#flush();
      this.throwIfCancelled();
    } else this.#alarm ??= new Alarm(0, this.#flush);
    if (this.#credit === 0) {
      return waitFor(this, "credit", (go) => void (this.#onCredit = go));
    }
    if (now - this.#pausedAt >= SLICE) {
      this.#pausedAt = now;
      return sleep(0, this);
    }
  };

  /** Sends the rest, and how the flow ended. */
  end(): void {
    this.#flush();
    this.detach();
    // A server that stops says so itself, once for all of its collections.
    if (!this.failed && this.parent!.cancelled) return;
    const failure = this.failed ? pack(this.error) : undefined;
    this.#port.postMessage({ coldflow: "end", id: this.#request.id, failure });
  }

  readonly #flush = (): void => {
    this.#alarm?.clear();
    this.#alarm = undefined;
    const values = this.#batch;
    if (values.length === 0) return;
    this.#batch = [];
    try {
      this.#send(values);
    } catch (error) {
      this.fail(unsendable(`a value of "${this.#request.name}"`, error));
    }
    this.#sentAt = performance.now();
  };

  #send(values: unknown[]): void {
    const { id } = this.#request;
    try {
      this.#port.postMessage({ coldflow: "values", id, values });
    } catch (error) {
      if (values.length === 1) throw error;
      // The values before the bad one still arrive.
      for (const value of values) this.#send([value]);
    }
  }
}

/** Answers on `port` until it closes or `token` is cancelled. */
export async function serve(
  port: Port,
  flowFor: (name: string, arg: unknown) => Flow<unknown>,
  token: Token | undefined,
): Promise<void> {
  token?.throwIfCancelled();
  if (hasExited(port)) return;
  const group = new Group(token);
  const services = new Map<number, Service>();
  let isClosed = false;
  const open = (request: Open): void => {
    const { id, name, arg } = request;
    const service = new Service(port, request, group);
    const end = (): void => {
      services.delete(id);
      service.end();
      if (isClosed && service.failed) reportUncaught(service.error);
    };
    services.set(id, service);
    group.spawn(() =>
      attempt(
        () => run(flowFor(name, arg), service.sink, service),
        end,
        (error) => {
          service.fail(error);
          end();
        },
      )
    );
  };
  const onMessage = (message: Message): void => {
    switch (message.coldflow) {
      case "hello":
        return port.postMessage({ coldflow: "ready" });
      case "open":
        return open(message);
      case "credit":
        return services.get(message.id)?.grant(message.credit);
      case "cancel":
        return services.get(message.id)?.cancel();
    }
  };
  const onLost = (): void => port.postMessage({ coldflow: "lost" });
  const close = (): void => {
    isClosed = true;
    group.cancel();
  };
  const unlisten = listen(port, { close, exit: close });
  const unreceive = receive(port, onMessage, onLost);
  group.spawn(() => {
    port.postMessage({ coldflow: "ready" });
    return waitFor(group, "serveFlows", () => undefined);
  });
  await group.idle();
  unreceive();
  unlisten();
  group.detach();
  if (token?.cancelled) port.postMessage({ coldflow: "stopped" });
  group.throwIfFailed();
}
