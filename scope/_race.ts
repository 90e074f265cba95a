import { badArgument, checkFunction, checkSize } from "../_core/check.ts";
import { tokenOf } from "../_core/context.ts";
import { noop } from "../_core/step.ts";
import type { Awaitable } from "../_core/types.ts";
import { Coroutine } from "./_coroutine.ts";
import { Results } from "./_results.ts";
import type { ResultOptions } from "./result_options.ts";
import type { Scope } from "./types.ts";

/** A job for each block, of which one wins. `raceOf` and `anyOf` say which. */
export class Race<T> {
  /** The owner of the jobs. The call rejects if this fails or is cancelled. */
  readonly owner: Coroutine<void>;
  /** One for each block. There are none if the call was cancelled from the start. */
  jobs: readonly Coroutine<T>[] = [];
  winner: Coroutine<T> | undefined;
  readonly #name: string;
  readonly #blocks: readonly ((scope: Scope) => Awaitable<T>)[];
  readonly #results: Results<T>;

  /** With `supervisor`, a job's failure is ignored, unless it is given to `owner`. */
  constructor(
    name: string,
    blocks: readonly ((scope: Scope) => unknown)[],
    options: ResultOptions<T> | undefined,
    { supervisor }: { supervisor: boolean },
  ) {
    if (!Array.isArray(blocks)) {
      badArgument(name, "blocks", "an array of functions", blocks);
    }
    checkSize(name, "the number of blocks", blocks.length);
    for (const block of blocks) checkFunction(name, "each block", block);
    const parent = tokenOf(name, options);
    this.#results = new Results(name, options);
    this.#blocks = [...blocks];
    this.owner = new Coroutine(parent, { supervisor, onError: noop });
    this.owner.name = name;
    this.#name = name;
  }

  /** Starts the blocks in order, and gives the promise for the caller. */
  run(onEnded: (job: Coroutine<T>) => void): Promise<T> {
    const { owner } = this;
    owner.start(() => {
      this.jobs = this.#blocks.map((it) => owner.child(this.#name, it.name));
      this.jobs.forEach((job, index) => {
        job.whenEnded(() => onEnded(job));
        this.#results.start(job, this.#blocks[index]);
      });
    });
    const outcome = owner.result().then(() => this.winner!.result());
    return this.#results.deliver(owner, outcome, () => this.winner!);
  }

  /** Makes `job` the winner, and cancels the others. */
  win(job: Coroutine<T>): void {
    this.winner = job;
    for (const other of this.jobs) other.abort(undefined);
  }
}
