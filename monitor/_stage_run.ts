import { type Link, List } from "../_core/list.ts";
import type { StageFacts } from "../_core/stage.ts";
import type { Flow } from "../flow/_flow.ts";
import type { Activity, Row, RowMember } from "./_row.ts";
import type { Timekeeper } from "./_timekeeper.ts";
import type { StageState } from "./types.ts";

/**
 * One collection of one stage. It works out the stage's state from what it and
 * its inputs emit. An input is its source in the pipe, or an inner flow.
 */
export class StageRun implements RowMember {
  readonly row: Row;
  readonly timekeeper: Timekeeper;
  /** The stage that it emits to. The collector has none. */
  readonly consumer: StageRun | undefined;
  facts: StageFacts = {};
  state: Activity = "done";
  /** The flow before it in the pipe. Any other that it collects is an inner flow. */
  sourceFlow: Flow<unknown> | undefined;
  /** Is called between two values of any stage. */
  readonly onValue: () => void;

  readonly #link: Link<RowMember>;
  /** The start times of its running calls, oldest first. */
  readonly #calls = new List<number>();
  #reads = 0;
  #source: StageRun | undefined;
  #inputsStarted = 0;
  /** How many inputs are running and are not waiting for this stage. */
  #awaitedInputs = 0;
  #isBlocked = false;
  /** Whether it has finished emitting since its input gave it a value. */
  #hasJustEmitted = false;
  #hasEnded = false;
  #stateSince = 0;
  /** The total that its time goes to, which for a concurrent stage may differ. */
  #countedAs: StageState = "done";
  #dependsOnInnerFlows = false;

  constructor(
    row: Row,
    timekeeper: Timekeeper,
    onValue: () => void,
    consumer?: StageRun,
  ) {
    this.row = row;
    this.timekeeper = timekeeper;
    this.onValue = onValue;
    this.consumer = consumer;
    this.#link = row.members.add(this);
    if (row.startedAt === undefined) timekeeper.rows.push(row);
    row.startedAt ??= timekeeper.time;
    this.#update();
  }

  get stateStart(): number {
    if (this.state !== "working" || this.#calls.isEmpty) {
      return this.#stateSince;
    }
    const callStart = this.#calls.next.value;
    // A sequential stage may emit many values in one call. Each shows that it is
    // not stuck, so count from the latest.
    return this.facts.running
      ? callStart
      : Math.max(callStart, this.#stateSince);
  }

  /** Starts the stage before it in the pipe. */
  startSource(): StageRun {
    return this.#startInput(this.row.previous!);
  }

  /** Starts the last stage of a flow that it collects, unless that is to have no rows. */
  startFlow(flow: Flow<unknown>): StageRun | undefined {
    if (flow === this.sourceFlow && !this.#source) return this.startSource();
    const position = this.facts.hasFixedInputs
      ? this.#inputsStarted++
      : undefined;
    const row = this.row.innerRow(flow, position);
    return row && this.#startInput(row);
  }

  describe(facts: StageFacts): void {
    this.#advance();
    this.facts = { ...this.facts, ...facts };
    this.row.learn(this.facts);
    this.#update();
  }

  startCall(): () => void {
    const startedAt = this.#advance();
    const link = this.#calls.add(startedAt);
    this.row.unfinished++;
    this.#update();
    return () => {
      this.row.finishedCallTime += this.#advance() - startedAt;
      this.row.finishedCalls++;
      link.unlink();
      this.row.unfinished--;
      this.#update();
    };
  }

  startRead(): () => void {
    this.#addReads(1);
    return () => this.#addReads(-1);
  }

  /** Notes that it has given a value to its consumer. */
  block(): void {
    this.#advance();
    this.consumer!.#hasJustEmitted = false;
    this.#setBlocked(true);
  }

  /** Notes that its consumer is done with the value. */
  unblock(): void {
    const consumer = this.consumer!;
    // Reading the clock is most of the monitor's cost, so skip it if the consumer
    // has run no code since its own value was taken.
    const isUpToDate = consumer.#hasJustEmitted && consumer.row.emitsLast;
    if (!isUpToDate) consumer.#advance();
    consumer.#hasJustEmitted = false;
    this.#hasJustEmitted = true;
    this.row.unblockedAt = this.timekeeper.time;
    this.#setBlocked(false);
  }

  end(): void {
    this.row.endedAt = this.#advance();
    this.#hasEnded = true;
    this.#link.unlink();
    this.#update();
    const { consumer } = this;
    if (!consumer) return;
    if (!this.#isBlocked) consumer.#awaitedInputs--;
    if (consumer.#source === this) consumer.#source = undefined;
    if (this.row.parent === consumer.row) consumer.row.unfinished--;
    consumer.#update();
  }

  /** Brings the totals up to date, at an event that this stage has caused. */
  #advance(): number {
    // A stage that was starved or blocked cannot have used the time since the last event.
    return this.timekeeper.advance(isWork(this.state) ? this.row : undefined);
  }

  #addReads(count: number): void {
    this.#advance();
    this.#reads += count;
    this.row.unfinished += count;
    this.#update();
  }

  #startInput(row: Row): StageRun {
    this.#advance();
    const input = new StageRun(row, this.timekeeper, this.onValue, this);
    if (row === this.row.previous) this.#source = input;
    else this.row.unfinished++;
    this.#awaitedInputs++;
    this.#update();
    return input;
  }

  #setBlocked(isBlocked: boolean): void {
    this.#isBlocked = isBlocked;
    if (this.#hasEnded) return;
    this.#update();
    this.consumer!.#awaitedInputs += isBlocked ? -1 : 1;
    this.consumer!.#update();
  }

  #update(): void {
    const { row, timekeeper: { time } } = this;
    const state = this.#currentState();
    if (state !== this.state) {
      if (this.state === "working") {
        row.finishedWorkTime += time - this.#stateSince;
      }
      this.#stateSince = time;
    }
    this.state = state;

    const countedAs = this.#totalFor(state);
    if (countedAs !== this.#countedAs) {
      row.recount(this.#countedAs, countedAs, time);
    }
    this.#countedAs = countedAs;

    const depends = state !== "done" && state !== "blocked" &&
      !this.#awaitsSource();
    if (depends !== this.#dependsOnInnerFlows) {
      row.dependentMembers += depends ? 1 : -1;
    }
    this.#dependsOnInnerFlows = depends;
  }

  #totalFor(state: Activity): StageState {
    if (!isWork(state)) return state;
    return this.#hasFreeSlot() ? "starved" : "working";
  }

  #currentState(): Activity {
    if (this.#hasEnded) return "done";
    if (this.#isBlocked) return "blocked";
    if (!this.#calls.isEmpty) return "working";
    const { isPaused, waitsForEvents } = this.facts;
    if (isPaused || waitsForEvents && !this.row.previous) return "starved";
    if (this.#reads > 0) return "waiting";
    if (this.#awaitedInputs > 0) return "starved";
    return this.row.setsPace ? "waiting" : "working";
  }

  #awaitsSource(): boolean {
    return this.#source !== undefined && !this.#source.#isBlocked;
  }

  #hasFreeSlot(): boolean {
    const { hasFreeSlot, running, isKeyed } = this.facts;
    if (hasFreeSlot) return hasFreeSlot();
    if (this.#awaitedInputs > 0) return true;
    // When the source has ended, only values that wait for their key are left.
    return running !== undefined && !this.#source && !isKeyed;
  }
}

function isWork(state: Activity): state is "working" | "waiting" {
  return state === "working" || state === "waiting";
}
