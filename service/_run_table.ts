import { captureContext, type InContext } from "../_core/async_context.ts";
import { callSafely, reasonOrDefault } from "../_core/failure.ts";
import { type Link, List } from "../_core/list.ts";
import { RESOLVED, type Sink, type Step } from "../_core/step.ts";
import type { Task } from "../_core/task.ts";
import type { Flow } from "../flow/_flow.ts";
import { type RunOwner, SharedRun } from "./_shared_run.ts";
import { RunUnavailableError } from "./run_unavailable_error.ts";

/** Where a reader starts. */
export type Start = number | "now";

/** The options of `SharedRuns`, checked and with their defaults. */
interface Settings<K> {
  readonly stopTimeout: number;
  readonly keep: number;
  readonly replay: number;
  readonly maxRuns: number;
  readonly onError: (error: unknown, key: K) => unknown;
}

/** The run of each key. It decides whether a reader joins one, starts one or is refused. */
export class RunTable<K, T> implements RunOwner<K, T> {
  readonly stopTimeout: number;
  readonly keep: number;
  readonly replay: number;
  readonly inContext: InContext = captureContext();
  readonly #maxRuns: number;
  readonly #onError: Settings<K>["onError"];
  /** A forgotten run stays until it has ended, so that the next can wait for it. */
  readonly #runs = new Map<K, SharedRun<K, T>>();
  /** The runs that have ended and are not forgotten, in the order of their ends. */
  readonly #kept = new List<SharedRun<K, T>>();
  #isClosed = false;

  constructor(settings: Settings<K>) {
    this.stopTimeout = settings.stopTimeout;
    this.keep = settings.keep;
    this.replay = settings.replay;
    this.#maxRuns = settings.maxRuns;
    this.#onError = settings.onError;
  }

  has(key: K, from: Start): boolean {
    const run = this.#find(key);
    if (!run) return false;
    return from === "now" || (from >= run.log.oldest && from <= run.log.length);
  }

  share(key: K, source: Flow<T>, from: Start, sink: Sink<T>, task: Task): Step {
    this.#checkOpen("share");
    const found = this.#find(key);
    if (found && !found.isCancelled && !found.log.hasFailed) {
      return found.read(positionIn("share", found, from), sink, task);
    }
    if (from !== "now" && from > 0) {
      refuse("share", `position ${from} is not reached yet, as the run is new`);
    }
    found?.forget();
    if (!this.#runs.has(key)) this.#makeRoom();
    const run = new SharedRun<K, T>(this, key, this.#runs.get(key)?.atWork);
    this.#runs.set(key, run);
    return run.read(0, sink, task, source);
  }

  resume(key: K, from: Start, sink: Sink<T>, task: Task): Step {
    this.#checkOpen("resume");
    const run = this.#find(key) ?? refuse("resume", "this key has no run");
    return run.read(positionIn("resume", run, from), sink, task);
  }

  async cancel(key: K, reason: unknown): Promise<boolean> {
    const run = this.#runs.get(key);
    if (!run) return false;
    const wasRunning = run.cancel(reasonOrDefault(reason));
    await waitForKey(run);
    return wasRunning;
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    const reason = reasonOrDefault(undefined);
    const runs = [...this.#runs.values()];
    for (const run of runs) {
      run.cancel(reason);
      run.forget();
    }
    for (const run of runs) await waitForKey(run);
  }

  addKept(run: SharedRun<K, T>): Link<SharedRun<K, T>> {
    return this.#kept.add(run);
  }

  remove(run: SharedRun<K, T>): void {
    // A newer run may have the key by now.
    if (this.#runs.get(run.key) !== run) return;
    // A run that never started gives the key back to the one that it waited for.
    const { atWork } = run;
    if (atWork) this.#runs.set(run.key, atWork);
    else this.#runs.delete(run.key);
  }

  // `onError` may use this table, so it is not called in the middle of a change.
  report(error: unknown, key: K): void {
    const onError = this.#onError;
    const call = (): void => callSafely((it) => onError(it, key), error);
    this.inContext(() => RESOLVED.then(call));
  }

  #find(key: K): SharedRun<K, T> | undefined {
    const run = this.#runs.get(key);
    return this.#isClosed || run?.isForgotten ? undefined : run;
  }

  #checkOpen(name: string): void {
    if (this.#isClosed) refuse(name, "the SharedRuns is closed");
  }

  #makeRoom(): void {
    while (this.#runs.size >= this.#maxRuns) {
      const oldest = this.#kept.shift() ??
        refuse("share", `maxRuns is ${this.#maxRuns}, and as many are running`);
      oldest.forget();
    }
  }
}

/** Waits for the end of `run`, and of an older run that it never got to follow. */
async function waitForKey<K, T>(run: SharedRun<K, T>): Promise<void> {
  await run.waitForEnd();
  await run.atWork?.waitForEnd();
}

function positionIn<K, T>(
  name: string,
  { log }: SharedRun<K, T>,
  from: Start,
): number {
  if (from === "now") return log.length;
  if (from < log.oldest) {
    refuse(name, `position ${from} was dropped; the oldest is ${log.oldest}`);
  }
  if (from > log.length) {
    refuse(
      name,
      `position ${from} is not reached yet; the next is ${log.length}`,
    );
  }
  return from;
}

function refuse(name: string, why: string): never {
  throw new RunUnavailableError(`Cannot ${name}: ${why}`);
}
