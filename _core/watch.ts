import { noop, type Sink } from "./step.ts";
import type { Task } from "./task.ts";
import type { Token } from "./token.ts";

interface Watch<T> {
  readonly next: Sink<T>;
  readonly fail: (error: unknown) => void;
  readonly parent: Watch<T> | undefined;
}

/**
 * A sink that refuses values once `token` is cancelled, and tells `onError`
 * what `sink` throws, before passing it on.
 *
 * A watch of a watch calls the sink behind both, so a flow that nests itself
 * page after page takes one call for a value, not one for each page.
 */
export function watching<T>(
  sink: Sink<T> & { watch?: Watch<T> },
  token: Token,
  onError: (error: unknown) => void,
): Sink<T> {
  const target = sink.watch?.next ?? sink;
  const rethrow = (error: unknown): never => {
    const watches = [];
    for (let at = watched.watch; at; at = at.parent) watches.push(at);
    for (const watch of watches.reverse()) watch.fail(error);
    throw error;
  };
  const watched: typeof sink = (value) => {
    token.check();
    try {
      // A promise, as the source may have an async context of its own.
      return target(value)?.then(noop, rethrow);
    } catch (error) {
      rethrow(error);
    }
  };
  watched.watch = { next: target, fail: onError, parent: sink.watch };
  return watched;
}

/** A sink for a collector that is called from under `task`, and can fail it. */
export function guarding<T>(sink: Sink<T>, task: Task): Sink<T> {
  return watching(sink, task, (error) => task.fail(error, task.parent));
}
