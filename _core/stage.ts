/** How a stage of a flow tells `monitor` and `dumpJobs` what it is doing. */

/**
 * What a stage is called in reports: the name of the public function, alone or
 * with the user's callback. `["map", parse]` is shown as `map(parse)`.
 *
 * @internal
 */
export type StageName = string | readonly [string, { readonly name: string }];

export function formatStageName(name: StageName): string {
  if (typeof name === "string") return name;
  const [operator, callback] = name;
  // A function's `name` can be set to anything.
  return typeof callback.name === "string" && callback.name !== ""
    ? `${operator}(${callback.name})`
    : operator;
}

/** What a monitor cannot find out by watching the values go in and out. */
export interface StageFacts {
  /** True for a source that is idle between its values, not working on them. */
  readonly waitsForEvents?: boolean;
  /** True if it collects a fixed list of flows. Each then gets its own rows. */
  readonly hasFixedInputs?: boolean;
  /** True if its inner flows only run beside its source, as a notifier does. */
  readonly hasSideInputs?: boolean;
  /** True while it waits before it collects its source again. */
  readonly isPaused?: boolean;
  /** How many values it holds. */
  readonly queued?: (() => number) | undefined;
  /** How many calls or inner flows a concurrent stage is running. */
  readonly running?: () => number;
  /** The limit of `running`. */
  readonly concurrency?: number;
  /** Whether it could run more. By default it can unless it holds its source back. */
  readonly hasFreeSlot?: () => boolean;
  /** True if finished results wait for earlier calls. */
  readonly isOrdered?: boolean;
  /** True if a call waits for earlier calls with the same key. */
  readonly isKeyed?: boolean;
  /** What it waits for, in the words of `dumpJobs`. A report of a stall says it. */
  readonly waitsFor?: () => readonly string[];
}

/** Watches one stage in one collection. */
export interface StageObserver {
  describe(facts: StageFacts): void;
  /** Notes the start of an asynchronous call. Call the result at its end. */
  startCall(): () => void;
  /**
   * The same, for reading something that is not a flow, such as an iterator.
   * Nothing shows whether that is at work, or only has no value to give.
   */
  startRead(): () => void;
}

/** How many calls of one callback are pending. */
export interface CallCount {
  readonly name: string;
  readonly count: number;
  /** Whether it is on its task's list. */
  isListed: boolean;
}

/** The class `RunningCalls`. A program with no scope does without its code. */
export interface CallCounter {
  new (name: StageName, owner: CountedTask): { start(): void; end(): void };
}

/** The part of a task that lists its `CallCount`s. */
export interface CountedTask {
  runningCalls: { entries: CallCount[]; sweepAt: number } | undefined;
}
