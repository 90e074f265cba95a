/** The types that the tools for tasks infer. This file is checked, and never run. */
import {
  type Backoff,
  type Context,
  isCancellation,
  type Job,
  Mutex,
  raceOf,
  retry,
  type Scope,
  Semaphore,
  withRetry,
  withTimeoutOrUndefined,
} from "@coldflow/flow";
import type { Backoff as OperatorsBackoff } from "@coldflow/flow/operators";
import { typeOf } from "./type_of.ts";

declare const scope: Scope;
declare const context: Context;
declare const blocks: ((scope: Scope) => Promise<number>)[];
declare const backoff: OperatorsBackoff;

typeOf(blocks.map(scope.launch)).is<Job<number>[]>();
typeOf(scope.launch(() => "a", { name: "a" })).is<Job<string>>();
typeOf(scope.launch(() => {}).status).is<
  "active" | "cancelling" | "completed" | "cancelled" | "failed"
>();

typeOf(raceOf(blocks)).is<Promise<number>>();
typeOf(raceOf([(job) => job.isActive, () => Promise.resolve(new Date())])).is<
  Promise<boolean | Date>
>();

typeOf(withTimeoutOrUndefined(1, blocks[0], context)).is<
  Promise<number | undefined>
>();
typeOf(withRetry(1, blocks[0], context)).is<Promise<number>>();
typeOf(
  withRetry(1, () => "a", {
    ...context,
    backoff,
    delay: (_, attempt) => attempt > 0 ? attempt : undefined,
  }),
).is<Promise<string>>();
typeOf(backoff).is<Backoff>();

typeOf(new Mutex().withLock(() => Promise.resolve(1))).is<Promise<number>>();
typeOf(new Semaphore(1).withPermit(({ signal }) => signal)).is<
  Promise<AbortSignal>
>();

retry(1, {
  resetOnValue: true,
  onRetry: (_error, attempt, ms) => attempt + ms,
});

// @ts-expect-error One call has no values.
withRetry(1, () => {}, { resetOnValue: true });

// @ts-expect-error A name goes in the options.
scope.launch(() => {}, "name");

// @ts-expect-error A promise has already started, and cannot be cancelled.
raceOf([Promise.resolve()]);

// @ts-expect-error Without a context nothing can be told.
isCancellation(new Error());
