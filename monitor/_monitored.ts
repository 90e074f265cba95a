/**
 * The flow that `monitor` returns. Some stages look at what kind of flow their
 * source is, so it must be of the same kind as the flow that it watches.
 */

import type { Sink, Step } from "../_core/step.ts";
import type { Task } from "../_core/task.ts";
import { bufferOf, type WatchingDefinition } from "../flow/_buffered.ts";
import {
  checkFlow,
  defineFlow,
  definitionOf,
  type Flow,
} from "../flow/_flow.ts";
import { type HotSource, hotSources } from "../flow/hot/_hot_source.ts";
import { Observer } from "./_observer.ts";
import type { Reporter } from "./_reporter.ts";
import { whenEnded } from "./_steps.ts";

/** Starts the reports of one collection of `source`. */
export type StartReporter = (source: Flow<unknown>) => Reporter;

export function monitored<T>(source: Flow<T>, start: StartReporter): Flow<T> {
  checkFlow("pipe", "the source", source);
  const definition: WatchingDefinition<T> = {
    name: "monitor",
    source,
    run: (sink, task) => runMonitored(source, sink, task, start),
    closeUnread: definitionOf(source).closeUnread,
    whenFused: monitoredBuffer(source, start),
  };
  const flow = defineFlow(definition);
  const hotSource = monitoredHotSource(source, start);
  if (hotSource) hotSources.set(flow, hotSource);
  return flow;
}

function runMonitored<T>(
  source: Flow<T>,
  sink: Sink<T>,
  task: Task,
  start: StartReporter,
): Step {
  const reporter = start(source);
  return whenEnded(
    () => Observer.collect(reporter.collector, source, sink, task),
    () => reporter.finish(),
  );
}

/** What `buffer` and `produceIn` fuse with, if `source` ends in a buffer. */
function monitoredBuffer<T>(
  source: Flow<T>,
  start: StartReporter,
): WatchingDefinition<T>["whenFused"] {
  const before = bufferOf(source);
  return before && {
    source: before.source,
    options: before.options,
    fusedWith: before,
    producer(queue, group) {
      const reporter = start(source);
      return Observer.produce(
        reporter.collector,
        source,
        { queue, group },
        () => reporter.finish(),
      );
    },
  };
}

/** What `onSubscription` subscribes to, if `source` is a hot flow. */
function monitoredHotSource<T>(
  source: Flow<T>,
  start: StartReporter,
): HotSource<T> | undefined {
  const hotSource = hotSources.get(source) as HotSource<T> | undefined;
  return hotSource && {
    get replayCache(): T[] {
      return hotSource.replayCache;
    },
    run(sink, task, onSubscribed) {
      const subscription = defineFlow<T>({
        ...definitionOf(source),
        run: (sink, task) => hotSource.run(sink, task, onSubscribed),
      });
      return runMonitored(subscription, sink, task, start);
    },
  };
}
