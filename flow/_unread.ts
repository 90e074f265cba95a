/**
 * A flow of a stream holds something that is open before any collection. One
 * that is cancelled before it starts runs nothing, but still closes that.
 */
import { after, noop, type Step } from "../_core/step.ts";
import { type Run, Task } from "../_core/task.ts";
import type { Token } from "../_core/token.ts";

type Closer = (cancelled: Task) => Step;

const closers = /* @__PURE__ */ new WeakMap<object, Closer>();

/** Makes a flow of `read`, which only closes its stream if cancelled at the start. */
export function holding<T, F extends object>(
  read: Run<T>,
  create: (body: Run<T>) => F,
): F {
  let isUnread = true;
  const body: Run<T> = (sink, task) => {
    isUnread = false;
    return read(sink, task);
  };
  const flow = create(body);
  closers.set(flow, (task) => isUnread ? body(noop, task) : undefined);
  return flow;
}

/** Gives `flow`, which now holds whatever its `source` does. */
export function inheriting<F extends object>(source: object, flow: F): F {
  const close = closers.get(source);
  if (close) closers.set(flow, close);
  return flow;
}

/** Closes what `flow` holds, and throws the reason of the `cancelled` token. */
export function closeUnread(flow: object, cancelled: Token): Step {
  const closing = closers.get(flow)?.(new Task(cancelled));
  return after(closing, () => cancelled.check());
}
