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
import { after, type Step } from "../_core/step.ts";
import type { Task } from "../_core/task.ts";
import type { Backoff, RetryPolicyOptions } from "./types.ts";

/** Throws `error` if it is not to be retried, or else waits until it is time. */
export type RetryPolicy = (error: unknown, attempt: number, task: Task) => Step;

/** Checks the arguments of the function `name`, and makes their policy. */
export function retryPolicy(
  name: string,
  times: number,
  options: RetryPolicyOptions | undefined,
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
    checkDelay(
      name,
      "the result of delay",
      asked,
    );
    return Math.max(0, asked);
  };

  return (error, attempt, task) => {
    if (attempt >= times) throw error;
    const { context } = task;
    const wait = (ms: number): Step => {
      task.throwIfCancelled();
      return after(
        onRetry?.(error, attempt, ms, context),
        () => ms > 0 ? sleep(ms, task) : undefined,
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
}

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
