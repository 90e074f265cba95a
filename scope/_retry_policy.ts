import { sleep } from "../_core/alarm.ts";
import {
  badArgument,
  checkCount,
  checkDelay,
  checkFunction,
  checkNumber,
  checkOptionalFunction,
  checkOptions,
  checkPositive,
} from "../_core/check.ts";
import { attachSuppressed } from "../_core/failure.ts";
import { after, attempt as tryStep, noop, type Step } from "../_core/step.ts";
import { isStopOrCancellation, type Task } from "../_core/task.ts";
import type { Backoff, RetryPolicyOptions } from "./types.ts";

/**
 * Waits until the next attempt is due, or throws `error` if there is to be none.
 * If a callback of the user fails, that failure is thrown with `error` attached.
 */
export type RetryPolicy = (error: unknown, attempt: number, task: Task) => Step;

/** Checks the arguments of the function `name`, and makes their policy. */
export function retryPolicy(
  name: string,
  times: number,
  options: RetryPolicyOptions | undefined,
  backOff: (ms: number, task: Task) => Step = sleep,
): RetryPolicy {
  checkCount(name, "times", times);
  checkOptions(name, options);
  const { when = () => true, backoff, delay, onRetry } = options ?? {};
  checkFunction(name, "when", when);
  checkOptionalFunction(name, "delay", delay);
  checkOptionalFunction(name, "onRetry", onRetry);
  const schedule = backoff === undefined ? () => 0 : toSchedule(name, backoff);

  const toWait = (asked: number | undefined, attempt: number): number => {
    if (asked === undefined) return schedule(attempt);
    checkDelay(name, "the result of delay", asked);
    return Math.max(0, asked);
  };

  const askAndWait: RetryPolicy = (error, attempt, task) => {
    const { context } = task;
    const wait = (ms: number): Step => {
      task.throwIfCancelled();
      return after(
        onRetry?.(error, attempt, ms, context),
        () => ms > 0 ? backOff(ms, task) : undefined,
      );
    };
    return after(when(error, context), (worthIt) => {
      if (!worthIt) throw error;
      task.throwIfCancelled();
      return after(
        delay?.(error, attempt, context),
        (asked) => wait(toWait(asked, attempt)),
      );
    });
  };

  return (error, attempt, task) => {
    if (attempt >= times) throw error;
    return decideRetry(error, task, () => askAndWait(error, attempt, task));
  };
}

/** Runs `decide`, which calls the user's code. If that fails, `error` is not lost. */
export function decideRetry(
  error: unknown,
  task: Task,
  decide: () => Step,
): Step {
  return tryStep(decide, noop, (thrown) => {
    if (!isStopOrCancellation(thrown, task)) keepReachable(error, thrown);
    throw thrown;
  });
}

/** Attaches `error` to what is thrown in its place, unless that holds it already. */
function keepReachable(error: unknown, thrown: unknown): void {
  // A callback that throws a primitive or a frozen error has chosen to drop it.
  if (Object.isExtensible(thrown) && (thrown as Error).cause !== error) {
    attachSuppressed(thrown, error);
  }
}

/** Checks `backoff`, and makes the function that gives the wait after each attempt. */
function toSchedule(
  name: string,
  backoff: Backoff,
): (attempt: number) => number {
  if (typeof backoff !== "object" || !backoff) {
    badArgument(name, "backoff", "an object", backoff);
  }
  const {
    initial = 100,
    factor = 2,
    max = Math.max(initial, 30_000),
    jitter = 0.5,
  } = backoff;
  checkPositive(name, "backoff.initial", initial);
  checkNumber(name, "backoff.factor", factor, "at least 1", (n) => n >= 1);
  checkPositive(name, "backoff.max", max);
  checkNumber(
    name,
    "backoff.jitter",
    jitter,
    "from 0 to 1",
    (n) => n >= 0 && n <= 1,
  );
  return (attempt) =>
    Math.min(max, initial * factor ** attempt) * (1 - jitter * Math.random());
}
