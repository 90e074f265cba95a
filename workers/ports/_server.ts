import { now } from "../../_core/clock.ts";
import { yieldToEventLoop } from "../../_core/event_loop.ts";
import { Group } from "../../_core/group.ts";
import {
  after,
  attempt,
  markHandled,
  noop,
  type Step,
} from "../../_core/step.ts";
import type { Task } from "../../_core/task.ts";
import type { Token } from "../../_core/token.ts";
import { waitFor } from "../../_core/waiter.ts";
import { wrapMethod } from "../../_core/wrap_method.ts";
import { run } from "../../flow/_flow.ts";
import { listen } from "../../flow/bridges/_shapes.ts";
import type { HandlerTable } from "./_handler_table.ts";
import { Output } from "./_output.ts";
import { hasExited, notify, type Port, receive } from "./_port.ts";
import { Progress } from "./_progress.ts";
import {
  type BatchRequest,
  type FlowRequest,
  MAX_BATCH_MS,
  type Message,
} from "./_protocol.ts";
import { ServedBatch } from "./_served_batch.ts";
import { ServedFlow } from "./_served_flow.ts";

// deno-lint-ignore own/no-old-generation -- one entry for each port
const servers = /* @__PURE__ */ new WeakMap<
  Port,
  { readonly token: Token; readonly done: Promise<void> }
>();

/**
 * Answers on `port` until it closes or `token` is cancelled.
 *
 * @throws {Error} If the port is served already. `caller` is named in the message.
 */
export function serve(
  caller: string,
  port: Port,
  handlers: HandlerTable,
  token: Token | undefined,
): Promise<void> {
  const previous = servers.get(port);
  previous?.token.pollSignal();
  if (previous && !previous.token.cancelled) {
    throw new Error(
      `Cannot ${caller}: this port is served already; pass all handlers in one call`,
    );
  }
  const group = new Group(token);
  const start = async (): Promise<void> => {
    try {
      // A server that is stopping answers for the port until it has cleaned up.
      if (previous) await previous.done.catch(noop);
      token?.throwIfCancelled();
      if (!hasExited(port)) await new Server(port, handlers, group).run();
    } finally {
      group.cancel();
      group.detach();
    }
  };
  const done = markHandled(start());
  servers.set(port, { token: group, done });
  return done;
}

/** Runs the flows that a client asks for side by side, and its batches in turn. */
class Server {
  readonly #port: Port;
  readonly #handlers: HandlerTable;
  readonly #group: Group;
  readonly #output: Output;
  readonly #flows = new Map<number, ServedFlow>();
  readonly #waitingBatches = new Set<ServedBatch>();
  #currentBatch: ServedBatch | undefined;
  #isRunningBatches = false;
  /** Set after a batch that was slow or large, was cancelled, or failed. */
  #refusesSentAhead = false;
  #msSinceYield = 0;
  #progress: Progress | undefined;
  #isClosed = false;

  constructor(port: Port, handlers: HandlerTable, group: Group) {
    this.#port = port;
    this.#handlers = handlers;
    this.#group = group;
    this.#output = new Output(port);
  }

  async run(): Promise<void> {
    const port = this.#port;
    const group = this.#group;
    const cleanups = [
      listen(port, {
        close: this.#onClosed,
        exit: this.#onClosed,
        // Deno raises this in a web worker that exits, and tells its parent nothing.
        unload: () => notify(port, { coldflow: "closed" }),
      }),
      // `close()` often raises no event.
      wrapMethod(port, "close", this.#close),
      receive(
        port,
        this.#onMessage,
        () => notify(port, { coldflow: "unreadable" }),
      ),
    ];
    group.spawn(() => {
      port.postMessage({ coldflow: "ready" });
      return waitFor(group, "requests", () => undefined)
        .finally(() => this.#output.limitWait());
    });
    await group.idle();
    for (const cleanup of cleanups) cleanup();
    if (group.parent?.cancelled) notify(port, { coldflow: "stopped" });
    group.throwIfFailed();
  }

  readonly #onMessage = (message: Message): void => {
    switch (message.coldflow) {
      case "hello":
        return notify(this.#port, { coldflow: "ready" });
      case "progress":
        this.#progress = new Progress(message.memory);
        return;
      case "open":
        return this.#startFlow(message);
      case "call":
        return this.#addBatch(message);
      case "ping":
        return notify(this.#port, {
          coldflow: "values",
          id: message.id,
          values: [],
        });
      case "awake":
        return this.#output.limitWait();
      case "credit":
        return this.#flows.get(message.id)?.addCredit(message.credit);
      case "cancel":
        return this.#cancel(message.id);
    }
  };

  #startFlow(request: FlowRequest): void {
    const { id, name, arg } = request;
    if (this.#progress?.tryStart("flow", id) === false) return;
    const flow = new ServedFlow(this.#port, request, this.#group);
    const end = (): Step =>
      after(this.#flushOutput(), () => {
        this.#flows.delete(id);
        flow.end();
        this.#failIfClosed(flow);
      });
    this.#flows.set(id, flow);
    this.#group.spawn(() =>
      attempt(
        () => run(this.#handlers.flow(name, arg), flow.sink, flow),
        end,
        (error) => {
          flow.fail(error);
          return end();
        },
      )
    );
  }

  #addBatch(request: BatchRequest): void {
    const batch = new ServedBatch(
      this.#port,
      request,
      this.#output,
      this.#group,
    );
    if (request.isSentAhead && this.#refusesSentAhead) return batch.end();
    this.#waitingBatches.add(batch);
    if (!this.#isRunningBatches) this.#group.spawn(() => this.#runBatches());
  }

  async #runBatches(): Promise<void> {
    this.#isRunningBatches = true;
    for (const batch of this.#waitingBatches) {
      this.#waitingBatches.delete(batch);
      if (this.#progress?.tryStart("batch", batch.request.id) === false) break;
      const startedAt = now();
      this.#currentBatch = batch;
      this.#refusesSentAhead = false;
      await batch.run(this.#handlers, this.#progress, this.#giveBackWaiting);
      if (this.#output.isPending) await this.#flushOutput();
      this.#currentBatch = undefined;
      batch.end();
      this.#failIfClosed(batch);
      if (batch.isOverLimit || batch.failed || batch.cancelled) {
        this.#giveBackWaiting();
      }
      // Node runs no timer while messages keep coming, and flows need timers.
      this.#msSinceYield += now() - startedAt;
      if (this.#msSinceYield >= MAX_BATCH_MS) {
        this.#msSinceYield = 0;
        await yieldToEventLoop(undefined);
      }
    }
    this.#isRunningBatches = false;
  }

  #flushOutput(): Step {
    const flushing = this.#output.flush();
    if (this.#group.cancelled) this.#output.limitWait();
    return flushing;
  }

  /** The pool sent these ahead because it expected the current batch to be quick. */
  readonly #giveBackWaiting = (): void => {
    this.#refusesSentAhead = true;
    for (const batch of this.#waitingBatches) {
      if (!batch.request.isSentAhead) continue;
      this.#waitingBatches.delete(batch);
      batch.end();
    }
  };

  #cancel(id: number): void {
    this.#flows.get(id)?.cancel();
    for (const batch of [this.#currentBatch, ...this.#waitingBatches]) {
      if (batch?.request.id === id) batch.cancel();
    }
  }

  /** Stands in for the port's `close()`, which the other side may not notice. */
  readonly #close = (closePort: () => unknown): unknown => {
    const close = (): unknown => {
      notify(this.#port, { coldflow: "closed" });
      const result = closePort();
      this.#onClosed();
      return result;
    };
    if (this.#port !== globalThis as unknown) return close();
    // After `self.close()`, the running task goes on and its messages are sent.
    yieldToEventLoop(undefined).then(close);
  };

  readonly #onClosed = (): void => {
    this.#isClosed = true;
    this.#group.cancel();
  };

  /** With nobody left to send a failure to, the server fails with it. */
  #failIfClosed(task: Task): void {
    if (this.#isClosed && task.failed) this.#group.recordFailure(task.error);
  }
}
