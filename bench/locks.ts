/**
 * Sets the locks against the packages that are used for the same job.
 *
 * Usage: `deno run -A bench/locks.ts [tasks]`
 */
import { Mutex as AsyncMutex } from "async-mutex";
import pLimit from "p-limit";
import { Mutex, Semaphore } from "../mod.ts";
import { printHeader, printRow, race, round } from "./measure.ts";

const TASKS = Number(Deno.args[0] ?? 100_000);

type Guard = (task: () => Promise<number>) => Promise<number>;

/** Queues every task at once behind a new guard, and checks that all ran. */
function queueing(makeGuard: () => Guard): () => Promise<void> {
  return async () => {
    const guard = makeGuard();
    const results = await Promise.all(
      Array.from({ length: TASKS }, (_, n) => guard(() => Promise.resolve(n))),
    );
    if (results.some((result, n) => result !== n)) {
      throw new Error("A task gave the wrong result");
    }
  };
}

function withPermit(): Guard {
  const semaphore = new Semaphore(16);
  return (task) => semaphore.withPermit(task);
}

function withLock(): Guard {
  const mutex = new Mutex();
  return (task) => mutex.withLock(task);
}

function runExclusive(): Guard {
  const mutex = new AsyncMutex();
  return (task) => mutex.runExclusive(task);
}

const CONTESTS: [string, () => Guard, string, () => Guard][] = [
  ["`withPermit`, 16 permits", withPermit, "p-limit", () => pLimit(16)],
  ["`withLock`", withLock, "async-mutex", runExclusive],
];

printHeader([`${round(TASKS)} tasks`, "Here (ms)", "Against", "There (ms)"]);
for (const [name, ours, rival, theirs] of CONTESTS) {
  const [here, there] = await race([queueing(ours), queueing(theirs)], 5);
  printRow([name, round(here), rival, round(there)]);
}
