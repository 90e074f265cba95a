import { CollectorWatch } from "../_core/collector_watch.ts";
import { TokenContext } from "../_core/context.ts";
import { pauseIfRefusedOften, rejectAfter } from "../_core/refusal.ts";
import type { StageName } from "../_core/stage.ts";
import {
  markHandled,
  noop,
  RESOLVED,
  type Sink,
  type Step,
  toStep,
  withCleanup,
} from "../_core/step.ts";
import { Task } from "../_core/task.ts";
import type { Token } from "../_core/token.ts";
import { checkFlow, Flow, run } from "./_flow.ts";
import type { Emitter } from "./types.ts";

/** A user's function that emits values. */
export type EmittingBlock<T> = (emitter: Emitter<T>) => unknown;

const AWAIT_ADVICE = "await each emit, or use channelFlow";

/**
 * After this many refusals, `emit` throws instead of returning a rejection. An
 * endless loop that never awaits its `emit` would otherwise never stop.
 */
const MAX_REFUSALS = 2000;

/**
 * Gives users' blocks an `emit` that checks the rules of a sink: no call while
 * one is pending, none after one threw, and none after the block has ended. The
 * library's own stages keep those rules by construction, and do not need this.
 */
class SafeCollector<T> {
  /** The blocks run under it, and it records their failure or the collector's. */
  readonly task: Task;
  readonly #stageName: StageName;
  readonly #onEnd: () => void;
  readonly #emitter: Emitter<T>;
  #isBlockRunning = false;
  #isEmitting = false;
  /** The promise of the latest `emit` that had to wait or that failed. */
  #pendingEmit: Promise<void> = RESOLVED;
  /**
   * Whether the collector threw. Another `emit` then means that the block
   * swallowed the error.
   */
  #mustNotEmit = false;
  #refusals = 0;

  /** `onEnd` is called after each block. */
  constructor(
    name: StageName,
    sink: Sink<T>,
    parent: Token,
    onEnd: () => void,
  ) {
    const task = this.task = new Task(parent);
    task.blockRunner = this;
    this.#stageName = name;
    this.#onEnd = onEnd;
    for (
      let at: Token | undefined = parent;
      at instanceof Task && !at.hasBlockBelow;
      at = at.parent
    ) {
      at.hasBlockBelow = true;
    }
    const onCollectorError = (error: unknown): void => {
      this.#mustNotEmit = !parent.cancelled;
      task.failFromCollector(error);
    };
    const collect = (source: Flow<T>): Step => {
      checkFlow("emitAll", "source", source);
      const watch = new CollectorWatch(sink, task, onCollectorError);
      return run(source, watch.sink, task);
    };
    this.#emitter = Object.assign(new TokenContext(task), {
      emit: this.#checked(sink, onCollectorError),
      // If the inner flow itself fails, the block may catch that and go on.
      emitAll: this.#checked(collect, noop),
    });
  }

  get runningStage(): StageName | undefined {
    return this.#isBlockRunning && !this.#isEmitting
      ? this.#stageName
      : undefined;
  }

  /** Runs `block`, waits for it and for its last `emit`, and then calls `onEnd`. */
  runBlock(block: EmittingBlock<T>): Step {
    this.task.throwIfCancelled();
    this.#isBlockRunning = true;
    let result: unknown;
    try {
      result = block(this.#emitter);
    } catch (error) {
      this.task.fail(error);
      return this.#endBlock();
    }
    const step = toStep(result);
    return step ? this.#endBlockAfter(step) : this.#endBlock(result);
  }

  #endBlockAfter(promise: Promise<unknown>): Step {
    return promise.then((result) => this.#endBlock(result), (error) => {
      this.task.fail(error);
      return this.#endBlock();
    });
  }

  #endBlock(result?: unknown): Step {
    if (result instanceof Flow) this.task.fail(returnedFlow());
    this.#isBlockRunning = false;
    if (!this.#isEmitting) return this.#onEnd();
    if (!this.task.cancelled) {
      this.task.fail(
        misuse("finish a block while its emit is pending", AWAIT_ADVICE),
      );
    }
    return this.#endBlockAfter(this.#pendingEmit);
  }

  /** Makes `emit` or `emitAll` from `send`, which does the work. */
  #checked<A>(
    send: Sink<A>,
    onError: (error: unknown) => void,
  ): (input: A) => Promise<void> {
    const { task } = this;
    const onDone = (): void => {
      this.#isEmitting = false;
    };
    const onFailure = (error: unknown): void => {
      this.#isEmitting = false;
      onError(error);
      // The collection throws this error even if the block ignores the promise.
      if (task.cancelled) markHandled(this.#pendingEmit);
    };
    const rethrow = (error: unknown): never => {
      onFailure(error);
      throw error;
    };
    return (input) => {
      task.pollSignal();
      task.deadline?.tick();
      if (this.#isEmitting || !this.#isBlockRunning || task.cancelled) {
        return this.#refuse();
      }
      try {
        this.#isEmitting = true;
        const step = send(input);
        // `then` makes a promise, so the block resumes in its own async context.
        if (step) {
          return this.#pendingEmit = step.then(onDone, rethrow) as Promise<
            void
          >;
        }
      } catch (error) {
        this.#pendingEmit = Promise.reject(error);
        onFailure(error);
        return this.#pendingEmit;
      }
      this.#isEmitting = false;
      return RESOLVED;
    };
  }

  /** Rejects an `emit` that must not reach the collector. */
  #refuse(): Promise<void> {
    if (!this.#isBlockRunning) {
      const advice = "await the work that emits, or use callbackFlow";
      return Promise.reject(misuse("emit after the block has ended", advice));
    }
    let error = this.task.reason;
    if (this.#mustNotEmit) {
      this.#mustNotEmit = false;
      const advice = "rethrow that error, and use catchError";
      error = misuse("emit after emit threw", advice, {
        cause: this.task.error,
      });
      this.task.error = error;
    } else if (!this.task.cancelled) {
      error = misuse("emit while an earlier emit is pending", AWAIT_ADVICE);
      this.task.fail(error);
    }
    const pause = pauseIfRefusedOften(this.task);
    if (!pause && ++this.#refusals > MAX_REFUSALS) throw error;
    return markHandled(rejectAfter(pause, error));
  }
}

/** Like `run`, for a user's block that emits. */
export function runBlock<T>(
  name: StageName,
  block: EmittingBlock<T>,
  sink: Sink<T>,
  token: Token,
): Step {
  token.throwIfCancelled();
  const collector: SafeCollector<T> = new SafeCollector(
    name,
    sink,
    token,
    () => collector.task.finish(),
  );
  return collector.runBlock(block);
}

/**
 * Gives `work` a `runBlock` for a stage that runs a block for each value. The
 * blocks run one at a time, and share one task and one `emit`.
 */
export function withBlockRunner<T>(
  name: StageName,
  sink: Sink<T>,
  token: Token,
  work: (runBlock: (block: EmittingBlock<T>) => Step) => Step,
): Step {
  const collector: SafeCollector<T> = new SafeCollector(
    name,
    sink,
    token,
    () => collector.task.throwIfFailed(),
  );
  const runNext = collector.runBlock.bind(collector);
  return withCleanup(() => work(runNext), () => collector.task.detach());
}

/** The error for a block that returns a flow, which nobody would collect. */
export function returnedFlow(): Error {
  return misuse("return a flow from a block", "use emitAll, or fromAsync");
}

function misuse(mistake: string, fix: string, options?: ErrorOptions): Error {
  return new Error(`Cannot ${mistake}: ${fix}`, options);
}
