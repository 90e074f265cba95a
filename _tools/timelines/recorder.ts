/** Notes what flows and callbacks do, and when, while they really run. */
import {
  type Context,
  delay,
  type Flow,
  flow,
  onCompletion,
} from "@coldflow/flow";
import { runTest, timed, timeline } from "@coldflow/flow/testing";

export type Ending = "completed" | "failed" | "cancelled";

export interface Span {
  readonly from: number;
  readonly to: number;
}

/** One collection of a flow, or one run of a callback. */
export interface Run extends Span {
  readonly ending: Ending;
}

/** One row of a picture. */
export interface Lane {
  readonly label: string;
  readonly role: "input" | "inner" | "output";
  readonly values: [ms: number, text: string][];
  readonly runs: Run[];
  /** When an `emit` had not yet settled. */
  readonly waits: Span[];
  /** Runs of a callback, each with the value that it was given. */
  readonly work: (Run & { readonly text: string })[];
}

/** Runs an operator. A flow that it returns is collected as the output. */
export type Script = (recorder: Recorder) => Flow<unknown> | Promise<void>;

export class Recorder {
  readonly lanes: Lane[] = [];
  readonly #now: () => number;

  constructor(now: () => number) {
    this.#now = now;
  }

  /** A watched source that emits each key of `times` at its time. */
  input(
    times: Record<string, number>,
    end: number,
    label = "source",
  ): Flow<string> {
    return this.watch(label, "input", schedule(times, end));
  }

  /** A watched flow of `key`1, `key`2, … at `times` from its own start. */
  inner(key: string, times: number[], end: number): Flow<string> {
    const values = times.map((ms, i) => [ms, `${key}${i + 1}`] as const);
    return this.watch(`flow for ${key}`, "inner", timed(values, { end }));
  }

  /** `source`, with each of its collections noted in the lane `label`. */
  watch<T>(label: string, role: Lane["role"], source: Flow<T>): Flow<T> {
    const lane = this.lane(label, role);
    return flow<T>(({ emit, signal }) => {
      const from = this.#now();
      return source.pipe(onCompletion((_, { status }) => {
        lane.runs.push({ from, to: this.#now(), ending: status });
      })).collect(async (value) => {
        const from = this.#now();
        lane.values.push([from, String(value)]);
        await emit(value);
        if (this.#now() > from) lane.waits.push({ from, to: this.#now() });
      }, { signal });
    });
  }

  /** Is busy with `text` for `ms`, and gives it back in capitals. */
  async work(
    label: string,
    text: string,
    ms: number,
    context: Context,
  ): Promise<string> {
    const { work } = this.lane(label, "inner");
    const from = this.#now();
    let ending: Ending = "cancelled";
    try {
      await delay(ms, context);
      ending = "completed";
      return text.toUpperCase();
    } finally {
      work.push({ from, to: this.#now(), ending, text });
    }
  }

  /** The lane with this label, made on first use. */
  lane(label: string, role: Lane["role"]): Lane {
    let lane = this.lanes.find((lane) => lane.label === label);
    if (!lane) {
      lane = { label, role, values: [], runs: [], waits: [], work: [] };
      this.lanes.push(lane);
    }
    return lane;
  }
}

/** A flow that emits each key of `times` at its time. */
export function schedule(
  times: Record<string, number>,
  end: number,
): Flow<string> {
  return timed(Object.entries(times).map(([key, ms]) => [ms, key]), { end });
}

/** Runs `script` on a virtual clock. */
export function record(script: Script): Promise<Lane[]> {
  return runTest(async (test) => {
    const recorder = new Recorder(() => test.now);
    const output = await script(recorder);
    if (output) {
      const { values, end, status } = await output.pipe(timeline(test));
      const lane = recorder.lane("output", "output");
      for (const [ms, value] of values) lane.values.push([ms, String(value)]);
      lane.runs.push({ from: 0, to: end, ending: status });
    }
    return recorder.lanes;
  });
}
