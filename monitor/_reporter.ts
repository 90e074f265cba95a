import { Alarm } from "../_core/alarm.ts";
import { captureContext } from "../_core/async_context.ts";
import { callSafely } from "../_core/failure.ts";
import type { Flow } from "../flow/_flow.ts";
import { createReport } from "./_report.ts";
import { Row } from "./_row.ts";
import { StageRun } from "./_stage_run.ts";
import { Timekeeper } from "./_timekeeper.ts";
import type { MonitorReport } from "./types.ts";

/** Sends the reports of one collection to a listener. */
export class Reporter {
  /** Stands for all that follows `monitor`. */
  readonly collector: StageRun;
  readonly #timekeeper = new Timekeeper();
  readonly #listener: (report: MonitorReport) => unknown;
  readonly #every: number;
  readonly #inContext = captureContext();
  #alarm: Alarm | undefined;
  #dueAt = Infinity;

  constructor(
    source: Flow<unknown>,
    listener: (report: MonitorReport) => unknown,
    every: number,
  ) {
    const row = new Row("collector", "collector", Row.ofPipe(source));
    this.collector = new StageRun(row, this.#timekeeper, this.#reportIfDue);
    this.collector.sourceFlow = source;
    this.#listener = listener;
    this.#every = every;
    this.#schedule();
  }

  finish(): void {
    this.#alarm?.clear();
    this.#dueAt = Infinity;
    this.collector.end();
    this.#timekeeper.stop();
    this.#send(true);
  }

  #schedule(): void {
    this.#alarm?.clear();
    this.#dueAt = this.#timekeeper.time + this.#every;
    // A flow's async context may belong to one value, which the timer would keep.
    this.#alarm = this.#inContext(() => new Alarm(this.#every, this.#report));
    this.#alarm.unref();
  }

  /** A busy flow keeps the timer from firing, so it reports between its values. */
  readonly #reportIfDue = (): void => {
    if (this.#timekeeper.time >= this.#dueAt) this.#report();
  };

  readonly #report = (): void => {
    this.#timekeeper.advance();
    this.#schedule();
    this.#send(false);
  };

  #send(done: boolean): void {
    const send = (): unknown =>
      this.#listener(createReport(this.collector.row, this.#timekeeper, done));
    this.#inContext(() => callSafely(send, undefined));
  }
}
