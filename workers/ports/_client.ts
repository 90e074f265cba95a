import { Alarm } from "../../_core/alarm.ts";
import { noop } from "../../_core/step.ts";
import { has, isNodeEmitter, listen } from "../../flow/bridges/_shapes.ts";
import type { Job } from "./_job.ts";
import {
  CLOSED,
  crashedWith,
  type Disconnection,
  errorOfEvent,
  EXITED,
  exitedWith,
  hasExited,
  notify,
  onWebTerminate,
  type Port,
  receive,
  STOPPED,
  TERMINATED,
  UNREADABLE,
} from "./_port.ts";
import { isLastReply, isReply, type Message, nextId } from "./_protocol.ts";
import { RemoteFlow } from "./_remote_flow.ts";

/** One collection of a flow from `connectFlows`. */
export class ConnectedFlow extends RemoteFlow {
  readonly #client: Client;
  readonly #grace: number;

  constructor(
    client: Client,
    name: string,
    arg: unknown,
    options: { readonly buffer: number; readonly grace: number },
  ) {
    super(name, arg, options.buffer);
    this.#client = client;
    this.#grace = options.grace;
  }

  protected start(): void {
    this.#client.add(this);
  }

  protected cancel(): void {
    this.#client.cancel(this, this.id, this.#grace);
  }
}

// deno-lint-ignore own/no-old-generation -- one entry for each port
const clients = /* @__PURE__ */ new WeakMap<Port, Client>();

/**
 * The collecting side of a port that the user owns. It listens to messages only
 * while it has jobs, because that keeps a process alive. It always watches for the
 * end of the worker.
 */
export class Client {
  readonly #port: Port;
  /** The jobs that wait for the server to be ready. */
  readonly #unsent = new Set<Job>();
  readonly #sent = new Map<number, Job>();
  /** For each cancelled job, the alarm that ends the wait for its cleanup. */
  readonly #cancelled = new Map<Job, Alarm>();
  #isReady = false;
  #disconnection: Disconnection | undefined;
  #stopListening: (() => void) | undefined;

  /** Every `connectFlows` on one port shares a client. */
  static of(port: Port): Client {
    if (!clients.has(port)) clients.set(port, new Client(port));
    return clients.get(port)!;
  }

  private constructor(port: Port) {
    this.#port = port;
    if (hasExited(port)) this.#disconnect(EXITED);
    listen(port, {
      close: () => this.#disconnect(CLOSED),
      exit: (code) => this.#disconnect(exitedWith(code)),
    });
    if (isNodeEmitter(port)) return;
    onWebTerminate(port, () => this.#disconnect(TERMINATED));
    port.addEventListener("error", (event) => {
      // With no collection to take the failure, the platform reports it.
      if (this.#stopListening) event.preventDefault();
      this.#disconnect(crashedWith(errorOfEvent(event)));
    });
  }

  add(job: Job): void {
    if (this.#disconnection) return job.abandon(this.#disconnection);
    if (this.#isReady) return this.#send(job);
    this.#unsent.add(job);
    if (!this.#stopListening) this.#startListening();
  }

  /** Waits up to `grace` ms for the job's last reply. */
  cancel(job: Job, id: number, grace: number): void {
    if (!this.#sent.has(id)) return this.#abandon(job, id);
    this.#cancelled.set(job, new Alarm(grace, () => this.#abandon(job, id)));
    notify(this.#port, { coldflow: "cancel", id });
  }

  #startListening(): void {
    const port = this.#port;
    const stopReceiving = receive(port, this.#onMessage, this.#onUnreadable);
    // Node throws a worker's error on this thread only if nobody listens for it.
    const stopWatching = isNodeEmitter(port)
      ? listen(port, { error: this.#onNodeError })
      : noop;
    const stopBoth = (): void => {
      stopReceiving();
      stopWatching();
    };
    this.#stopListening = stopBoth;
    port.postMessage({ coldflow: "hello" });
  }

  #send(job: Job): void {
    const id = nextId();
    this.#sent.set(id, job);
    this.#unsent.delete(job);
    if (!job.send(this.#port, id)) this.#remove(job, id);
  }

  #remove(job: Job, id: number): void {
    this.#unsent.delete(job);
    this.#sent.delete(id);
    this.#cancelled.get(job)?.clear();
    this.#cancelled.delete(job);
    if (this.#unsent.size + this.#sent.size > 0) return;
    this.#stopListening?.();
    this.#stopListening = undefined;
    this.#isReady = false;
  }

  #abandon(job: Job, id: number, reason?: Disconnection): void {
    this.#remove(job, id);
    job.abandon(reason);
  }

  readonly #onMessage = (message: Message): void => {
    if (isReply(message)) {
      const job = this.#sent.get(message.id);
      if (job && isLastReply(message)) this.#remove(job, message.id);
      return job?.receive(message);
    }
    switch (message.coldflow) {
      case "ready":
        this.#isReady = true;
        for (const job of this.#unsent) if (this.#isReady) this.#send(job);
        return;
      case "printing":
        return notify(this.#port, { coldflow: "awake" });
      case "unreadable":
        return this.#onUnreadable();
      case "closed":
        return this.#disconnect(CLOSED);
      case "stopped":
        this.#isReady = false;
        return this.#failAll(STOPPED);
    }
  };

  // The message may have belonged to any job, so all of them fail.
  readonly #onUnreadable = (): void => this.#failAll(UNREADABLE);

  readonly #onNodeError = (error: unknown): void => {
    this.#disconnection ??= crashedWith(error);
    // The error can overtake the worker's last messages. Its `exit` comes after them.
    if (!has(this.#port, "terminate")) this.#failAll(this.#disconnection);
  };

  #disconnect(reason: Disconnection): void {
    this.#failAll(this.#disconnection ??= reason);
  }

  #failAll(reason: Disconnection): void {
    const unsent = [...this.#unsent];
    for (const [id, job] of [...this.#sent]) {
      // The worker may be alive: in a browser it outlives an uncaught error.
      notify(this.#port, { coldflow: "cancel", id });
      const isWanted = reason === TERMINATED && this.#cancelled.has(job);
      this.#abandon(job, id, isWanted ? undefined : reason);
    }
    for (const job of unsent) this.#abandon(job, 0, reason);
  }
}
