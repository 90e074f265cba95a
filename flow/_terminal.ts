import { tokenOf } from "../_core/context.ts";
import { runTerminal, type Task } from "../_core/task.ts";
import type { Awaitable, WaitOptions } from "../_core/types.ts";
import { checkFlow, Flow } from "./_flow.ts";
import type { Terminal } from "./types.ts";

/** Makes a terminal from how it collects, and checks its options at once. */
export function terminal<T, R>(
  name: string,
  options: WaitOptions<null> | undefined,
  body: (source: Flow<T>, task: Task) => Awaitable<R>,
): Terminal<T, R> {
  if (options instanceof Flow) {
    throw new TypeError(
      `Cannot ${name}: it was given a flow as its options; write pipe(${name}())`,
    );
  }
  tokenOf(name, options);
  return (source) => {
    checkFlow(name, "the source", source);
    return runTerminal(
      name,
      tokenOf(name, options),
      (task) => body(source, task),
    );
  };
}
