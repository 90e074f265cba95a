/** Variants of `run`, with the same first three arguments. */
import { Cancellation } from "../_core/failure.ts";
import { type Group, withGroup } from "../_core/group.ts";
import { after, attempt, noop, type Sink, type Step } from "../_core/step.ts";
import type { Task } from "../_core/task.ts";
import type { Timer } from "../_core/timer.ts";
import { guarding, watching } from "../_core/watch.ts";
import { type Flow, run } from "../flow/_flow.ts";
import type { Outlet } from "./_outlet.ts";

/**
 * Collects `source` until the sink calls `stop`, which unwinds the upstream by
 * throwing. Each stop has its own identity, so no other stage mistakes it.
 */
export function runUntilStop<T>(
  source: Flow<T>,
  sinkFor: (stop: () => never) => Sink<T>,
  task: Task,
): Step {
  const reason = new Cancellation("The collector needs no more values");
  const sink = sinkFor(() => {
    throw reason;
  });
  return attempt(() => run(source, sink, task), noop, (error) => {
    if (error !== reason) throw error;
  });
}

/**
 * Collects `source`, and gives `onFailure` only what failed upstream: never the
 * collector's error, an early stop or a cancellation.
 */
export function runCatching<T>(
  source: Flow<T>,
  downstream: Sink<T>,
  task: Task,
  onFailure: (error: unknown) => Step,
): Step {
  let downstreamThrew = false;
  const sink = watching(downstream, task, () => downstreamThrew = true);
  return attempt(() => run(source, sink, task), noop, (error) => {
    if (downstreamThrew || task.cancelled) throw error;
    return onFailure(error);
  });
}

/**
 * Collects `source` in step with the collector, beside `helpers` that start
 * first and are cancelled when it ends. A failure of any fails them all.
 */
export function runBeside<T>(
  source: Flow<T>,
  sink: Sink<T>,
  task: Task,
  helpers: (group: Group) => void,
): Step {
  return withGroup(task, (group) => {
    helpers(group);
    group.spawn(
      () => run(source, guarding(sink, group), group),
      () => group.cancel(),
    );
  });
}

/**
 * Collects `source` into a `sink` that pushes to `outlet`. `timer` stops at each
 * value, and starts again for `ms` once the collector is free.
 */
export function runTimingSilence<T>(
  source: Flow<T>,
  sink: Sink<T>,
  group: Group,
  { outlet, timer, ms }: { outlet: Outlet<T>; timer: Timer; ms: number },
): Step {
  outlet.onFree = () => timer.start(ms);
  const pass = outlet.whenFree((value: T) => {
    timer.cancel();
    return sink(value);
  });
  return after(run(source, pass, group), () => {
    outlet.onFree = noop;
    timer.cancel();
  });
}
