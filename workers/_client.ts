import { after, noop, type Sink } from "../_core/step.ts";
import { Task } from "../_core/task.ts";
import type { Token } from "../_core/token.ts";
import { type Pusher, runPushed } from "../flow/bridges/_push.ts";
import { isNodeEmitter, listen } from "../flow/bridges/_shapes.ts";
import { unpack } from "./_errors.ts";
import {
  batchSize,
  hasExited,
  type Message,
  type Port,
  receive,
  unsendable,
} from "./_port.ts";

/** What a collection asks the worker for. */
export interface Request {
  readonly name: string;
  readonly arg: unknown;
  readonly credit: number;
}

/** A collection that the worker has yet to end. */
interface Call {
  readonly request: Request;
  readonly task: Task;
  readonly pusher: Pusher<unknown>;
  readonly onEnd: () => void;
  isOpen: boolean;
}

const clients = /* @__PURE__ */ new WeakMap<Port, Client>();

/**
 * The collecting side of a port. It hears messages only while it has calls, as
 * that keeps a process alive, but always watches for the worker's death.
 */
export class Client {
  readonly #port: Port;
  readonly #calls = new Map<number, Call>();
  #lastId = 0;
  #isReady = false;
  #death: { why: string; options?: ErrorOptions } | undefined;
  #unlisten = noop;

  /** One client for each port, so that ids are unique on it. */
  static of(port: Port): Client {
    if (!clients.has(port)) clients.set(port, new Client(port));
    return clients.get(port)!;
  }

  private constructor(port: Port) {
    this.#port = port;
    if (hasExited(port)) this.#die("the worker has exited");
    listen(port, {
      close: () => this.#die("the other side has closed"),
      exit: (code) => this.#die(`the worker exited with code ${code}`),
    });
    if (isNodeEmitter(port)) return;
    port.addEventListener("error", (event) => {
      // With no collection to take the failure, the platform reports it.
      if (this.#calls.size > 0) event.preventDefault();
      const { error, message } = event as { error?: Error; message?: string };
      this.#crash(error ?? new Error(message ?? "Its script did not load"));
    });
  }

  async collect(
    request: Request,
    sink: Sink<unknown>,
    token: Token,
  ): Promise<void> {
    const id = ++this.#lastId;
    const task = new Task(token);
    const credit = batchSize(request.credit);
    let taken = 0;
    const repay = (): void => {
      if (++taken % credit !== 0 || !this.#calls.has(id)) return;
      this.#port.postMessage({ coldflow: "credit", id, credit });
    };
    let ended: Promise<void> | undefined;
    const start = (pusher: Pusher<unknown>): () => void => {
      ended = new Promise((onEnd) =>
        this.#add(id, { request, task, pusher, onEnd, isOpen: false })
      );
      return () => this.#cancel(id);
    };
    const deliver: Sink<unknown> = (value) => after(sink(value), repay);
    try {
      // The credit bounds the backlog.
      await runPushed("a worker", start, { capacity: Infinity }, deliver, task);
    } catch (error) {
      task.fail(error, token);
    }
    await ended;
    task.finish();
  }

  #add(id: number, call: Call): void {
    this.#calls.set(id, call);
    if (this.#death) this.#failAll(this.#death.why, this.#death.options);
    else if (this.#calls.size === 1) this.#greet();
    else if (this.#isReady) this.#open(id, call);
  }

  #greet(): void {
    const port = this.#port;
    const unreceive = receive(port, this.#onMessage, this.#onLost);
    // To listen for a Node worker's error is to take it from the platform.
    const unwatch = listen(
      port,
      isNodeEmitter(port) ? { error: this.#crash } : {},
    );
    this.#unlisten = () => {
      unreceive();
      unwatch();
    };
    this.#isReady = false;
    port.postMessage({ coldflow: "hello" });
  }

  #open(id: number, call: Call): void {
    const { request } = call;
    call.isOpen = true;
    try {
      this.#port.postMessage({ coldflow: "open", id, ...request });
    } catch (error) {
      call.task.recordFailure(
        unsendable(`the argument of "${request.name}"`, error),
      );
      this.#end(id);
    }
  }

  #cancel(id: number): void {
    if (!this.#calls.get(id)?.isOpen) this.#end(id);
    else this.#port.postMessage({ coldflow: "cancel", id });
  }

  #end(id: number): void {
    const call = this.#calls.get(id);
    if (!call) return;
    this.#calls.delete(id);
    if (this.#calls.size === 0) this.#unlisten();
    call.pusher.complete();
    call.onEnd();
  }

  readonly #onMessage = (message: Message): void => {
    switch (message.coldflow) {
      case "ready":
        this.#isReady = true;
        for (const [id, call] of this.#calls) {
          if (!call.isOpen) this.#open(id, call);
        }
        return;
      case "values":
        return message.values.forEach(
          this.#calls.get(message.id)?.pusher.next ?? noop,
        );
      case "end":
        if (message.failure) {
          this.#calls.get(message.id)?.task.recordFailure(
            unpack(message.failure),
          );
        }
        return this.#end(message.id);
      case "lost":
        return this.#onLost();
      case "stopped":
        this.#isReady = false;
        return this.#failAll("the worker has stopped serving");
    }
  };

  // Whose message it was is unknown, so no call can be trusted to be whole.
  readonly #onLost = (): void => this.#failAll("a message could not be read");

  readonly #crash = (cause: unknown): void =>
    this.#die(`the worker failed: ${(cause as Error)?.message}`, { cause });

  #die(why: string, options?: ErrorOptions): void {
    this.#death ??= { why, ...options && { options } };
    this.#failAll(why, options);
  }

  #failAll(why: string, options?: ErrorOptions): void {
    for (const [id, { request, task }] of [...this.#calls]) {
      task.recordFailure(
        new Error(`Cannot collect "${request.name}": ${why}`, options),
      );
      try {
        // The worker may be alive: in a browser it outlives an uncaught error.
        this.#cancel(id);
      } catch {
        // Some runtimes refuse to post to a dead one.
      }
      this.#end(id);
    }
  }
}
