import { after, type Sink } from "../../_core/step.ts";
import { Task } from "../../_core/task.ts";
import type { Token } from "../../_core/token.ts";
import { type Pusher, runPushed } from "../../flow/bridges/_push.ts";
import { cannotSend, unpackError } from "../values/_errors.ts";
import { postAlone } from "../values/_snapshot.ts";
import type { Job } from "./_job.ts";
import {
  type Disconnection,
  disconnectionError,
  notify,
  type Port,
  postValues,
} from "./_port.ts";
import { type Reply, valuesPerMessage } from "./_protocol.ts";

/** The caller's side of one collection. A subclass finds the worker for it. */
export abstract class RemoteFlow implements Job {
  readonly kind = "flow";
  readonly name: string;
  /** The id of its request, or 0 while it has not been sent. */
  protected id = 0;
  /** Whether its request moved buffers or streams. */
  hasTransferred = false;
  readonly #arg: unknown;
  readonly #buffer: number;
  #port: Port | undefined;
  #task!: Task;
  #pusher!: Pusher<unknown>;
  #onEnd: (() => void) | undefined;

  constructor(name: string, arg: unknown, buffer: number) {
    this.name = name;
    this.#arg = arg;
    this.#buffer = buffer;
  }

  /** Has `send` called when a worker is ready. */
  protected abstract start(): void;

  /** Tells the worker that no more values are wanted, or ends it if it has none. */
  protected abstract cancel(): void;

  /** Passes the values to `sink`, and settles after the worker's cleanup. */
  async collect(sink: Sink<unknown>, token: Token): Promise<void> {
    const task = this.#task = new Task(token);
    const credit = valuesPerMessage(this.#buffer);
    let taken = 0;
    const returnCredit = (): void => {
      if (++taken % credit !== 0 || !this.#onEnd) return;
      notify(this.#port!, { coldflow: "credit", id: this.id, credit });
    };
    let ended: Promise<void> | undefined;
    const subscribe = (pusher: Pusher<unknown>): () => void => {
      this.#pusher = pusher;
      ended = new Promise((resolve) => this.#onEnd = resolve);
      this.start();
      return () => this.#onEnd && this.cancel();
    };
    const deliver: Sink<unknown> = (value) => after(sink(value), returnCredit);
    // The credit limits the backlog.
    const backlog = { capacity: Infinity };
    try {
      const reading = runPushed("a worker", subscribe, backlog, deliver, task);
      // Between two values the worker is computing, which is this stage's work.
      task.stage?.describe({ waitsForEvents: false });
      const endRead = task.stage?.startRead();
      if (endRead) reading.then(endRead, endRead);
      await reading;
    } catch (error) {
      task.fail(error, token);
    }
    await ended;
    task.finish();
  }

  send(port: Port, id: number): boolean {
    const { name } = this;
    const credit = this.#buffer;
    this.#port = port;
    this.id = id;
    try {
      postAlone(this.#arg, ({ value: arg, transferables }) => {
        this.hasTransferred = transferables.length > 0;
        postValues(
          port,
          { coldflow: "open", id, name, arg, credit },
          transferables,
        );
      });
      return true;
    } catch (error) {
      this.recordFailure(cannotSend(`the argument of "${name}"`, error));
      this.end();
      return false;
    }
  }

  receive(reply: Reply): void {
    if (reply.coldflow !== "end") {
      return reply.values.forEach(this.#pusher.next);
    }
    if (reply.failure) this.recordFailure(unpackError(reply.failure));
    this.end();
  }

  abandon(reason?: Disconnection): void {
    if (reason) {
      this.recordFailure(disconnectionError(`collect "${this.name}"`, reason));
    }
    this.end();
  }

  /** The collection throws it after the values that have arrived. */
  protected recordFailure(error: unknown): void {
    this.#task.recordFailure(error);
  }

  protected end(): void {
    const onEnd = this.#onEnd;
    this.#onEnd = undefined;
    this.#pusher.complete();
    onEnd?.();
  }
}
