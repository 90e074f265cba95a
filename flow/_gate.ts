import { TokenContext } from "../_core/context.ts";
import {
  always,
  DONE,
  handled,
  noop,
  type Sink,
  type Step,
  toStep,
} from "../_core/step.ts";
import { Task } from "../_core/task.ts";
import type { Token } from "../_core/token.ts";
import { watching } from "../_core/watch.ts";
import { checkFlow, Flow, run } from "./_flow.ts";
import type { Emitter } from "./types.ts";

/** A user's block that emits. */
export type Block<T> = (emitter: Emitter<T>) => unknown;

const AWAIT = "await each emit, or use channelFlow";

/**
 * Stands between users' blocks and the collector, and holds them to the rules
 * that the library's own stages keep by construction. `gate` is a task of its
 * own, which takes what the collector throws. The result runs one block at a
 * time, and ends as `onEnd` does.
 */
export function openGate<T>(
  sink: Sink<T>,
  gate: Task,
  onEnd: () => void,
): (block: Block<T>) => Step {
  let isOpen = false;
  let isBusy = false;
  let hasThrown = false;
  /** How often the block may yet ignore a refusal before `emit` throws outright. */
  let patience = 1000;
  let pending: Promise<void>;

  const onThrow = (error: unknown): void => {
    hasThrown = !gate.parent!.cancelled;
    gate.fail(error, gate.parent);
  };

  const refuse = (): Promise<void> => {
    let error = gate.reason;
    if (!isOpen) {
      return Promise.reject(
        misuse(
          "emit after the block has ended",
          "await the work that emits, or use callbackFlow",
        ),
      );
    }
    if (hasThrown) {
      hasThrown = false;
      error = gate.error = misuse(
        "emit after emit threw",
        "rethrow that error, and use catchError",
        { cause: gate.error },
      );
    } else if (!gate.cancelled) {
      gate.fail(error = misuse("emit while an earlier emit is pending", AWAIT));
    }
    // An endless loop that never awaits would spin on rejected promises.
    if (--patience < 0) throw error;
    return handled(Promise.reject(error));
  };

  const onDone = (): void => {
    isBusy = false;
  };
  const passing = <A>(
    send: Sink<A>,
    onError: (error: unknown) => void,
  ): (input: A) => Promise<void> => {
    const fail = (error: unknown): void => {
      isBusy = false;
      onError(error);
      // What ended the gate comes out of `admit`, even if the block drops it.
      if (gate.cancelled) handled(pending);
    };
    const rethrow = (error: unknown): never => {
      fail(error);
      throw error;
    };
    return (input) => {
      gate.catchUp();
      if (isBusy || !isOpen || gate.cancelled) return refuse();
      try {
        isBusy = true;
        const step = send(input);
        // A promise, as the block may have an async context of its own.
        if (step) return pending = step.then(onDone, rethrow) as Promise<void>;
      } catch (error) {
        pending = Promise.reject(error);
        fail(error);
        return pending;
      }
      isBusy = false;
      return DONE;
    };
  };
  const emitter = Object.assign(new TokenContext(gate), {
    emit: passing(sink, onThrow),
    // A failure of the inner flow is the block's to catch.
    emitAll: passing((source: Flow<T>) => {
      checkFlow("emitAll", "source", source);
      return run(source, watching(sink, gate, onThrow), gate);
    }, noop),
  });

  const abort = (error: unknown): Step => {
    gate.fail(error);
    return close();
  };
  const close = (result?: unknown): Step => {
    if (result instanceof Flow) gate.fail(returnedFlow());
    isOpen = false;
    if (!isBusy) return onEnd();
    if (!gate.cancelled) {
      gate.fail(misuse("finish a block while its emit is pending", AWAIT));
    }
    return pending.then(close, abort);
  };
  return (block) => {
    isOpen = true;
    let result: unknown;
    try {
      result = block(emitter);
    } catch (error) {
      return abort(error);
    }
    return toStep(result)?.then(close, abort) ?? close(result);
  };
}

/** Like `run`, for a user's block that emits. */
export function runBlock<T>(
  block: Block<T>,
  sink: Sink<T>,
  token: Token,
): Step {
  token.check();
  const gate = new Task(token);
  return openGate(sink, gate, () => gate.finish())(block);
}

/** Runs `work`, which lets any number of blocks emit in turn, at the cost of one. */
export function withGate<T>(
  sink: Sink<T>,
  token: Token,
  work: (admit: (block: Block<T>) => Step) => Step,
): Step {
  const gate = new Task(token);
  const enter = openGate(sink, gate, () => gate.rethrow());
  const admit: typeof enter = (block) => {
    gate.check();
    return enter(block);
  };
  return always(() => work(admit), () => gate.detach());
}

/** The error for a block that returns a flow, which would be lost in silence. */
export function returnedFlow(): Error {
  return misuse("return a flow from a block", "use emitAll, or fromAsync");
}

function misuse(mistake: string, fix: string, options?: ErrorOptions): Error {
  return new Error(`Cannot ${mistake}: ${fix}`, options);
}
