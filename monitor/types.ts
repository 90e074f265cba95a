/**
 * What a stage is doing.
 *
 * - `"blocked"`: the next stage has not finished with its value.
 * - `"starved"`: it is ready for input, and none comes. A stage that waits for
 *   an iterator, a stream or its own timer is in this state too. The table then
 *   shows `waiting`, and the time counts as work, since it holds the flow up.
 * - `"working"`: it is neither blocked nor starved.
 * - `"done"`: it has ended.
 *
 * @category Monitoring
 */
export type StageState = "working" | "starved" | "blocked" | "done";

/**
 * One row of a {@linkcode MonitorReport}. Times are in milliseconds.
 *
 * If a callback keeps the thread busy, that time counts for its stage, and not
 * for the stages that wait for the thread. If it computes after an `await`, up
 * to 4 ms of each call are missed. If it computes between two `await`s, that may
 * count as waiting. The times add up to less than `elapsed` if the stage ended
 * early or started late.
 *
 * A stage is starved while it waits for its inner flows. An inner flow counts as
 * working only while its stage waits for nothing else. Inner flows that have the
 * same stages share their rows. A stage shows up to 32 different inner flows,
 * nested up to 8 deep.
 *
 * @category Monitoring
 */
export interface StageReport {
  /** Such as `map(parse)`, or what `named` has set. */
  readonly name: string;
  /** 0 for the stages of the pipe, and one more for each level of inner flows. */
  readonly depth: number;
  /** How many values it has emitted. For the collector, how many it was given. */
  readonly values: number;
  /** The total time for which it has worked, and so may have held the flow up. */
  readonly working: number;
  /** The total time for which it has waited for input, or has had a free slot. */
  readonly starved: number;
  /** The total time for which it has waited for the next stage. */
  readonly blocked: number;
  /** What it is doing now. A concurrent stage works while any of its calls runs. */
  readonly state: StageState;
  /** How long it has been in that state, or the age of its oldest running call. */
  readonly since: number;
  /** For a concurrent stage, how many calls or inner flows are running. */
  readonly running?: number;
  /** For a stage that holds values, how many it holds. */
  readonly queued?: number;
}

/**
 * The stages of one collection at one moment. It is plain data.
 *
 * @category Monitoring
 */
export interface MonitorReport {
  /** True in the last report only. */
  readonly done: boolean;
  /** Milliseconds since the collection started. */
  readonly elapsed: number;
  /** The source first, and last the `"collector"`, which is all after `monitor`. */
  readonly stages: readonly StageReport[];
  /** The entry of `stages` with the greatest `working`. */
  readonly bottleneck: StageReport;
  /** A table of the stages, and a sentence about the bottleneck. */
  toString(): string;
}

/**
 * Options for `monitor`.
 *
 * @category Monitoring
 */
export interface MonitorOptions {
  /**
   * Milliseconds between reports. With `Infinity`, there is only the last one.
   *
   * @default {1000}
   */
  readonly every?: number | undefined;
}
