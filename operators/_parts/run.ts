/** Variants of `run`, with the same first three arguments. */
import { CollectorWatch, linkedSink } from "../../_core/collector_watch.ts";
import { EarlyStop } from "../../_core/failure.ts";
import { type Group, withGroup } from "../../_core/group.ts";
import {
  after,
  attempt,
  noop,
  type Sink,
  type Step,
} from "../../_core/step.ts";
import type { Task } from "../../_core/task.ts";
import type { Timer } from "../../_core/timer.ts";
import { type Flow, run } from "../../flow/_flow.ts";
import type { SerialEmitter } from "../../flow/_serial_emitter.ts";

/**
 * Collects `source` until the sink calls `stop`. That throws an error through
 * the source, which runs its cleanup, and the error is caught here. Each run
 * has its own error object, so it never catches the stop of another stage.
 */
export function runUntilStop<T>(
  source: Flow<T>,
  makeSink: (stop: () => never) => Sink<T>,
  task: Task,
): Step {
  const earlyStop = new EarlyStop("The collector needs no more values");
  const sink = makeSink(() => {
    throw earlyStop;
  });
  return attempt(() => run(source, sink, task), noop, (error) => {
    earlyStop.isActive = false;
    if (error !== earlyStop || earlyStop.suppressed) throw error;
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
  const collector = new CollectorWatch(downstream, task);
  return attempt(() => run(source, collector.sink, task), noop, (error) => {
    if (collector.hasThrown || task.cancelled) throw error;
    return onFailure(error);
  });
}

/**
 * Collects `source` into `sink`, while other work runs beside it. `helpers`
 * spawns that work first, and it is cancelled when the source ends. If either
 * fails, the other is cancelled.
 */
export function runBeside<T>(
  source: Flow<T>,
  sink: Sink<T>,
  task: Task,
  helpers: (group: Group) => void,
): Step {
  return withGroup(task, (group) => {
    group.stage?.describe({ hasSideInputs: true });
    helpers(group);
    group.spawn(
      () => run(source, linkedSink(sink, group), group),
      () => group.cancel(),
    );
  });
}

/**
 * Collects `source` into a `sink` that pushes to `emitter`. `timer` stops at
 * each value, and starts again for `ms` once the collector is free.
 */
export function runWithIdleTimer<T>(
  source: Flow<T>,
  sink: Sink<T>,
  group: Group,
  { emitter, timer, ms }: {
    emitter: SerialEmitter<T>;
    timer: Timer;
    ms: number;
  },
): Step {
  emitter.onFree = timer.start.bind(timer, ms);
  const pass = emitter.whenFree((value: T) => {
    timer.cancel();
    return sink(value);
  });
  return after(run(source, pass, group), () => {
    emitter.onFree = noop;
    timer.cancel();
  });
}
