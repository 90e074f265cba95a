import { coroutineOf } from "./_coroutine.ts";
import { describeJobTree } from "./_job_tree.ts";
import type { Scope } from "./types.ts";

/**
 * Shows why a program hangs: the tree of jobs and collections under `scope`
 * that have not ended, each with what it waits for in the library. It sees a
 * wait only if that was given the context. The text is meant for people, and
 * its wording may change.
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
 */
export function dumpJobs(scope: Scope): string {
  return describeJobTree(coroutineOf("dumpJobs", scope));
}
