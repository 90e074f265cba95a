import { TokenContext } from "../_core/context.ts";
import {
  always,
  attempt,
  DONE,
  handled,
  noop,
  type Sink,
  type Step,
  toStep,
  whenDone,
} from "../_core/step.ts";
import { Task } from "../_core/task.ts";
import type { Token } from "../_core/token.ts";
import { watching } from "../_core/watch.ts";
import { checkFlow, Flow, run } from "./_flow.ts";
import type { Emitter } from "./types.ts";

/** How often a block may ignore a refusal before `emit` throws outright. */
const PATIENCE = 1000;

/**
 * Stands between a user's block and the collector, and holds the block to the
 * rules that the library's own stages keep by construction.
 */
export class Gate<T> extends Task {
  declare readonly emitter: Emitter<T>;
  #open = false;
  #busy = false;
  #threw = false;
  #refusals = 0;
  #pending = DONE;

  constructor(sink: Sink<T>, parent: Token) {
    super(parent);
    const onThrow = (error: unknown): void => {
      this.#threw = !parent.cancelled;
      this.fail(error, parent);
    };
    const drain = (source: Flow<T>): Step => {
      checkFlow("emitAll", "source", source);
      return run(source, watching(sink, this, onThrow), this);
    };
    this.emitter = Object.assign(new TokenContext(this), {
      emit: (value: T) => this.#pass(sink, value, onThrow),
      // A failure of the inner flow is the block's to catch.
      emitAll: (source: Flow<T>) => this.#pass(drain, source, noop),
    });
  }

  /** Lets `block` emit until it ends, then throws what the collector threw. */
  admit(block: (emitter: Emitter<T>) => unknown): Step {
    this.check();
    this.#open = true;
    return attempt(
      () => {
        const result = block(this.emitter);
        return toStep(
          result instanceof Flow ? Promise.resolve(result) : result,
        );
      },
      this.#close,
      this.#abort,
    );
  }

  readonly #abort = (error: unknown): Step => {
    this.fail(error);
    return this.#close();
  };

  readonly #close = (result?: unknown): Step => {
    if (result instanceof Flow) this.fail(returnedFlow());
    this.#open = false;
    if (!this.#busy) return this.rethrow();
    if (!this.cancelled) {
      this.fail(misuse("finish a block while its emit is pending", AWAIT));
    }
    return this.#pending.then(this.#close, this.#abort);
  };

  #pass<A>(
    send: (input: A) => Step,
    input: A,
    onThrow: (error: unknown) => void,
  ): Promise<void> {
    this.catchUp();
    if (this.#busy || !this.#open || this.cancelled) return this.#refuse();
    this.#busy = true;
    let step: Step;
    try {
      step = send(input);
    } catch (error) {
      this.#busy = false;
      onThrow(error);
      return this.#excuse(Promise.reject(error));
    }
    if (step) return this.#wait(step, onThrow);
    this.#busy = false;
    return DONE;
  }

  #wait(
    step: PromiseLike<void>,
    onThrow: (error: unknown) => void,
  ): Promise<void> {
    return this.#pending = new Promise((resolve, reject) =>
      whenDone(step, () => {
        this.#busy = false;
        resolve();
      }, (error) => {
        this.#busy = false;
        onThrow(error);
        this.#excuse(this.#pending);
        reject(error);
      })
    );
  }

  /** What ended the gate comes out of `admit`, even if the block drops it. */
  #excuse(rejection: Promise<void>): Promise<void> {
    return this.cancelled ? handled(rejection) : rejection;
  }

  #refuse(): Promise<void> {
    let error = this.reason;
    if (!this.#open) {
      return Promise.reject(
        misuse(
          "emit after the block has ended",
          "await the work that emits, or use callbackFlow",
        ),
      );
    }
    if (this.#threw) {
      this.#threw = false;
      this.failed = true;
      error = this.error = misuse(
        "emit after emit threw",
        "rethrow that error, and use catchError",
        { cause: this.error },
      );
    } else if (!this.cancelled) {
      this.fail(error = misuse("emit while an earlier emit is pending", AWAIT));
    }
    // An endless loop that never awaits would spin on rejected promises.
    if (++this.#refusals > PATIENCE) throw error;
    return handled(Promise.reject(error));
  }
}

const AWAIT = "await each emit, or use channelFlow";

/** The error for a block that returns a flow, which would be lost in silence. */
export function returnedFlow(): Error {
  return misuse("return a flow from a block", "use emitAll, or fromAsync");
}

function misuse(mistake: string, fix: string, options?: ErrorOptions): Error {
  return new Error(`Cannot ${mistake}: ${fix}`, options);
}

/** Like `run`, for a user's block that emits. */
export function runBlock<T>(
  block: (emitter: Emitter<T>) => unknown,
  sink: Sink<T>,
  token: Token,
): Step {
  const gate = new Gate(sink, token);
  return always(() => gate.admit(block), () => gate.detach());
}
