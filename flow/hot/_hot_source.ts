import { type HiddenField, hiddenField } from "../../_core/hidden_field.ts";
import type { Sink, Step } from "../../_core/step.ts";
import type { Task } from "../../_core/task.ts";

/** The private side of a hot flow. */
export interface HotSource<T> {
  readonly replayCache: T[];
  /** Runs one collection. `onSubscribed` runs before the first value. */
  run(sink: Sink<T>, task: Task, onSubscribed?: () => Step): Step;
}

/** The private side of each hot flow. */
export const hotSources: HiddenField<HotSource<unknown>> =
  /* @__PURE__ */ hiddenField();
