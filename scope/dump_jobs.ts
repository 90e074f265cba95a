import { coroutineOf } from "./_coroutine.ts";
import { describeJobTree } from "./_job_tree.ts";
import type { Scope } from "./types.ts";

/**
 * Describes the running jobs and collections under `scope` as a tree, with what
 * each is waiting for. Use it to find out why a program hangs.
 *
 * It shows only the library's own waits, such as `delay` or `receive`, and only
 * if they were given the context. The text is meant for people, and its wording
 * may change.
 *
 * @example Find the job that waits
 * ```ts
 * import { Channel, createScope, dumpJobs } from "@coldflow/flow";
 * import { assertEquals } from "@std/assert";
 *
 * await using app = createScope();
 * app.launch((ctx) => new Channel().receive(ctx), { name: "mailer" });
 *
 * assertEquals(dumpJobs(app), "scope\n  job mailer: waits for receive");
 * ```
 *
 * @category Scopes and jobs
 */
export function dumpJobs(scope: Scope): string {
  return describeJobTree(coroutineOf("dumpJobs", scope));
}
