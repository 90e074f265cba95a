import { captureContext } from "../../_core/async_context.ts";
import type { Task } from "../../_core/task.ts";

/**
 * Captures the async context of a collection that starts now. A stage that holds
 * a value uses it to go on with that value later. Without it, the held value
 * would be handled in the context of whichever other value came along then.
 */
export function captureCollectionContext(task: Task): <R>(work: () => R) => R {
  const inContext = captureContext();
  // Only a block can give values contexts of their own, and entering a context
  // takes about a microsecond on Deno (benchmarks `chunked`, `mapConcurrent`).
  return (work) => task.hasBlockBelow ? inContext(work) : work();
}
