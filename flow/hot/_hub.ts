import type { Sink, Step } from "../../_core/step.ts";
import type { Task } from "../../_core/task.ts";

/** What stands behind a shared flow. */
export interface Hub<T> {
  readonly replayCache: T[];
  /** Collects. `prelude` runs once subscribed, ahead of the first value. */
  serve(sink: Sink<T>, task: Task, prelude?: () => Step): Step;
}

/** What stands behind each hot flow, out of its users' reach. */
export const hubs: WeakMap<object, Hub<unknown>> =
  /* @__PURE__ */ new WeakMap();
