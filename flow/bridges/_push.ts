import { captureContext } from "../../_core/async_context.ts";
import { checkChoice, checkLimit, checkOptions } from "../../_core/check.ts";
import { callSafely } from "../../_core/failure.ts";
import { END } from "../../_core/reader.ts";
import type { Sink } from "../../_core/step.ts";
import { Task } from "../../_core/task.ts";
import type { Token } from "../../_core/token.ts";
import { microtaskTrigger } from "../../_core/trigger.ts";
import { Queue } from "../../channels/_queue.ts";
import { COMPLETED, type End } from "../../channels/_send_end.ts";
import type { ChannelOptions } from "../../channels/types.ts";
import { Subscriber } from "../hot/_subscriber.ts";
import type { BacklogOptions, Observer } from "./types.ts";

/** The callbacks for a source that cannot be slowed down. */
export interface Pusher<T> extends Observer<T> {
  /** True once no more values are wanted, even if `subscribe` still runs. */
  isClosed(): boolean;
}

export const DEFAULT_BACKLOG = { capacity: 1024 };

/** Checks the options of the function `name`, and fills in the default. */
export function backlogOf(
  name: string,
  options: BacklogOptions | undefined,
): BacklogOptions {
  checkOptions(name, options);
  const { capacity = DEFAULT_BACKLOG.capacity, overflow } = options ?? {};
  checkLimit(name, "capacity", capacity);
  if (overflow !== undefined) {
    checkChoice(name, "overflow", overflow, ["dropOldest", "dropLatest"]);
  }
  return { capacity, overflow };
}

/**
 * Collects a source that cannot be slowed down. An idle collector is called at
 * once, inside the source's own call. For a busy one, values wait in a backlog.
 * If that is full and may not drop values, the flow fails with an error that
 * names the source by `name`.
 *
 * `subscribe` starts the source, and returns how to stop it.
 */
export function runPushed<T>(
  name: string,
  subscribe: (pusher: Pusher<T>) => () => void,
  options: ChannelOptions<T>,
  sink: Sink<T>,
  token: Token,
): Promise<void> {
  const backlog = new Queue(options);
  const task = new Task(token);
  task.stage?.describe({ queued: () => backlog.size });
  // The source calls from its own async context, so the collector's is kept here.
  const inContext = captureContext();
  const deliver = (): void => reader.resume();
  // workerd may refuse to enter that context. A promise's handler still runs in it.
  const deliverSoon = microtaskTrigger(deliver);
  const wake = (): void => {
    if (!reader.isBusy) inContext(deliver, deliverSoon);
  };
  let unsubscribe: (() => void) | undefined;
  const stop = (): void => {
    const action = unsubscribe;
    unsubscribe = undefined;
    if (action) {
      callSafely(inContext, action, (error) => task.recordFailure(error));
    }
  };
  const close = (end: End): void => {
    if (!backlog.close(end)) return;
    if (end.failed) task.recordFailure(end.cause);
    stop();
    wake();
  };
  const subscriber = new Subscriber<T>(
    {
      name,
      poll: () => backlog.hasValue || !backlog.end ? backlog.poll() : END,
      unsubscribe() {
        backlog.cancel(undefined);
        stop();
      },
    },
    sink,
    task,
  );
  const { reader } = subscriber;
  const fail = (cause: unknown): void => close({ failed: true, cause });
  try {
    unsubscribe = subscribe({
      next(value) {
        task.pollSignal();
        task.deadline?.tick();
        if (backlog.end) return;
        if (backlog.offer(value)) return wake();
        fail(
          new Error(
            `Cannot keep up with ${name}: its buffer of ${options.capacity} is full; raise capacity, or set overflow to "dropOldest" or "dropLatest"`,
          ),
        );
      },
      error: fail,
      complete: () => close(COMPLETED),
      isClosed: () => backlog.end !== undefined,
    });
  } catch (error) {
    fail(error);
  }
  if (backlog.end) stop();
  if (task.cancelled) subscriber.cancel();
  return subscriber.done.catch((error) => task.failFromCollector(error)).then(
    () => task.finish(),
  );
}
