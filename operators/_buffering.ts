import type { Group } from "../_core/group.ts";
import type { Step } from "../_core/step.ts";
import type { Queue } from "../channels/_queue.ts";
import { checkFlow, type Flow } from "../flow/_flow.ts";
import { BufferedFlow } from "../flow/_relay.ts";
import type { Operator } from "../flow/types.ts";

/** Makes an operator that sends to a buffer, with which a `buffer` can fuse. */
export function buffering<T, R>(
  body: (source: Flow<T>, queue: Queue<R>, group: Group) => Step,
): Operator<T, R> {
  return (source) => {
    checkFlow("pipe", "the source", source);
    return new BufferedFlow<R>((queue, group) => body(source, queue, group));
  };
}
