import { Alarm } from "../../_core/alarm.ts";
import { now } from "../../_core/clock.ts";
import { isThenable } from "../../_core/step.ts";
import { Task } from "../../_core/task.ts";
import type { Token } from "../../_core/token.ts";
import { Flow } from "../../flow/_flow.ts";
import { cannotSend, packError } from "../values/_errors.ts";
import { measureClone } from "../values/_size.ts";
import {
  gather,
  postAlone,
  type Sendable,
  type Snapshot,
  takeSnapshot,
} from "../values/_snapshot.ts";
import type { Handler, HandlerTable } from "./_handler_table.ts";
import type { Output } from "./_output.ts";
import { notify, type Port, postValues } from "./_port.ts";
import type { Progress } from "./_progress.ts";
import {
  type BatchRequest,
  MAX_BATCH_BYTES,
  MAX_BATCH_MS,
  type Outcome,
  type Results,
} from "./_protocol.ts";
import { sendValues } from "./_served_flow.ts";

/**
 * The worker's side of one batch of calls. A batch that turns out slow or large
 * ends early, and the pool sends the rest again. So a cancellation is heard after
 * at most one slow call, and other workers and other callers get their share.
 */
export class ServedBatch extends Task {
  readonly request: BatchRequest;
  /** Whether it has run for too long, or its results have grown too large. */
  isOverLimit = false;
  readonly #port: Port;
  readonly #output: Output;
  #unsent: Sendable[] = [];
  #unsentBytes = 0;
  #callCount = 0;
  #startedAt: number | undefined;
  #endedAt: number | undefined;
  #isAnswered = false;

  constructor(
    port: Port,
    request: BatchRequest,
    output: Output,
    parent: Token,
  ) {
    super(parent);
    this.#port = port;
    this.#output = output;
    this.request = request;
  }

  /** Makes the calls. `onSlow` is called if time runs out while it awaits one. */
  async run(
    handlers: HandlerTable,
    progress: Progress | undefined,
    onSlow: () => void,
  ): Promise<void> {
    this.#startedAt = now();
    let alarm: Alarm | undefined;
    try {
      const handler = handlers.get("call", this.request.name);
      for (let call; (call = this.#callUntilWait(handler, progress));) {
        alarm ??= new Alarm(MAX_BATCH_MS, () => {
          this.isOverLimit = true;
          if (this.request.inputs.length > 1) this.#send("slow");
          onSlow();
        });
        try {
          const result = await call;
          // What a cancelled call returns may be cut short.
          if (!this.cancelled) this.#addResult(result);
        } catch (error) {
          this.#addFailure(error);
        }
      }
    } catch (error) {
      this.recordFailure(error);
    }
    alarm?.clear();
    this.#endedAt = now();
  }

  /** Sends the last reply. If the batch has not run, that gives all of it back. */
  end(): void {
    this.detach();
    // A server that stops says so itself, once for all of its work.
    const isCutShort = this.parent!.cancelled && !this.failed;
    if (!isCutShort && !this.#isAnswered) this.#send("results");
  }

  /** Makes calls until one returns a promise, and returns that. */
  #callUntilWait(
    handler: Handler,
    progress: Progress | undefined,
  ): PromiseLike<unknown> | undefined {
    const { id, inputs } = this.request;
    if (progress) progress.runningBatch = id;
    try {
      while (
        this.#callCount < inputs.length && !this.isOverLimit && !this.cancelled
      ) {
        try {
          const result = handler(inputs[this.#callCount++], this.context);
          if (isThenable(result)) return result;
          this.#addResult(result);
        } catch (error) {
          this.#addFailure(error);
        }
      }
    } finally {
      if (progress) progress.runningBatch = 0;
    }
  }

  #addResult(result: unknown): void {
    // A flow would be cloned as an empty object.
    if (result instanceof Flow) {
      throw new TypeError(
        `Cannot call "${this.request.name}": it returns a flow; collect it with pool.flow()`,
      );
    }
    const { mode } = this.request;
    let snapshot: Snapshot;
    try {
      if (mode === "call" && !this.#output.isPending) {
        return this.#answer(result);
      }
      snapshot = takeSnapshot(result);
    } catch (error) {
      throw this.#cannotSend(error);
    }
    const { value, transferables, bytes } = snapshot;
    if (mode !== "settled") return this.#add(snapshot, bytes);
    this.#add({ value: { value } satisfies Outcome, transferables }, bytes);
  }

  /** Throws `error`, which ends the batch, unless failures are its values. */
  #addFailure(error: unknown): void {
    if (this.request.mode !== "settled" || this.isCancellation(error)) {
      throw error;
    }
    const value: Outcome = { failure: packError(error) };
    this.#add({ value, transferables: [] }, measureClone(value).bytes);
  }

  #add(sendable: Sendable, bytes: number): void {
    this.#unsent.push(sendable);
    this.#unsentBytes += bytes;
    this.isOverLimit ||= this.#unsentBytes >= MAX_BATCH_BYTES ||
      now() - this.#startedAt! >= MAX_BATCH_MS;
  }

  /** Sends the result of a single call at once, which saves a copy of it. */
  #answer(result: unknown): void {
    postAlone(result, ({ value, transferables }) => {
      postValues(this.#port, this.#reply("results", [value]), transferables);
    });
    this.#isAnswered = true;
  }

  #send(coldflow: Results["coldflow"]): void {
    const unsent = this.#unsent.splice(0);
    const { values, transferables } = gather(unsent);
    try {
      postValues(this.#port, this.#reply(coldflow, values), transferables);
    } catch {
      this.#sendOneByOne(coldflow, unsent);
    }
    this.#unsentBytes = 0;
  }

  /** The results before one that the port refuses should still arrive. */
  #sendOneByOne(coldflow: Results["coldflow"], unsent: Sendable[]): void {
    try {
      sendValues(this.#port, this.request.id, unsent);
    } catch (error) {
      this.fail(this.#cannotSend(error));
    }
    // After a gap in the results, `slow` would have the pool repeat calls.
    if (coldflow === "slow" && this.failed) return;
    notify(this.#port, this.#reply(coldflow, []));
  }

  #reply(coldflow: Results["coldflow"], values: unknown[]): Results {
    return {
      coldflow,
      id: this.request.id,
      values,
      bytes: this.#unsentBytes,
      ms: this.#startedAt === undefined
        ? 0
        : (this.#endedAt ?? now()) - this.#startedAt,
      failure: this.failed ? packError(this.error) : undefined,
    };
  }

  #cannotSend(cause: unknown): Error {
    return cannotSend(`the result of "${this.request.name}"`, cause);
  }
}
