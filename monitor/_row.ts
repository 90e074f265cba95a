import { List, listValues } from "../_core/list.ts";
import { formatStageName, type StageFacts } from "../_core/stage.ts";
import type { BufferedDefinition } from "../flow/_buffered.ts";
import { definitionOf, type Flow, type FlowDefinition } from "../flow/_flow.ts";
import type { StageState } from "./types.ts";

/** A definition that `named` may have labelled. */
export interface NamedDefinition<T> extends FlowDefinition<T> {
  readonly label?: string;
}

/** Inner flows that nest deeper than this count as work of the stage above. */
const MAX_DEPTH = 8;
/** So do the inner flows of a stage after this many different ones. */
const MAX_SHAPES = 32;
/** The inputs of a stage such as `merge` share rows from this position on. */
const MAX_SEPARATE_INPUTS = 16;

/** These stages work by waiting for a timer. */
const PACING = ["interval", "delayEach", "rateLimit", "throttle"];

const EMIT_LAST = [
  "map",
  "mapNotNullish",
  "filter",
  "filterNot",
  "onEach",
  "drop",
  "take",
  "withIndex",
];

/**
 * A stage is `"waiting"` for an iterator, a stream or its own timer. That holds
 * the flow up as work does, but is no sign of a hang, however long it takes.
 */
export type Activity = StageState | "waiting";

/** What a row needs to know of each collection of its stage that is under way. */
export interface RowMember {
  readonly state: Activity;
  readonly facts: StageFacts;
  /** When its state began, or else when its oldest running call did. */
  readonly stateStart: number;
}

/**
 * The totals of one stage. Inner flows of the same shape share their rows, so a
 * row may have many members at once, and works if any of them does.
 */
export class Row {
  readonly name: string;
  /** The public function that made the stage, whatever `named` calls it. */
  readonly kind: string;
  /** Whether emitting a value is always the last thing that it does for an input. */
  readonly emitsLast: boolean;
  /** Whether its work is to wait, for as long as it was told to. */
  readonly setsPace: boolean;
  readonly depth: number;
  /** The row of the stage before it in the same pipe. */
  readonly previous: Row | undefined;
  /** For an inner flow, the row of the stage that collects it. */
  readonly parent: Row | undefined;
  readonly members: List<RowMember> = new List();
  // These are copied from the members' facts, whose functions must not be kept.
  isConcurrent = false;
  holdsValues = false;
  isOrdered = false;
  isKeyed = false;
  waitsForEvents = false;
  hasFixedInputs = false;
  hasSideInputs = false;
  concurrency: number | undefined;
  values = 0;
  /** When its first member started, and when its last one ended. */
  startedAt: number | undefined;
  endedAt = 0;
  /** When the next stage last finished with one of its values. */
  unblockedAt = -Infinity;

  /** Time in which its own code held the thread. */
  threadTime = 0;
  /** Time in which it worked by waiting, as for I/O. */
  waitTime = 0;
  /** `waitTime`, with each moment counted once for each of `unfinished`. */
  callTime = 0;
  /** The same, for the `unfinished` of its parent. */
  parentCallTime = 0;
  /** For a stage with keys, the same for each value that it holds. */
  queuedTime = 0;
  /** `waitTime`, with each moment counted once for each working member. */
  memberTime = 0;
  /** How many calls, reads and inner flows its members have under way. */
  unfinished = 0;
  // These tell how long its work usually takes. Work that overlaps counts in full.
  finishedWorkTime = 0;
  finishedCallTime = 0;
  finishedCalls = 0;
  /** How many members wait for nothing but their inner flows. */
  dependentMembers = 0;

  #workingMembers = 0;
  #blockedMembers = 0;
  #blockedTime = 0;
  #blockedSince: number | undefined;
  /** The last row of each shape of inner flow. */
  readonly #inner = new Map<string, Row>();

  constructor(name: string, kind: string, previous?: Row, parent?: Row) {
    this.name = name;
    this.kind = kind;
    this.emitsLast = EMIT_LAST.includes(kind);
    this.setsPace = PACING.includes(kind);
    this.previous = previous;
    this.parent = parent;
    this.depth = parent ? parent.depth + 1 : 0;
  }

  /** Makes the rows for the stages of `flow`, and returns the last. */
  static ofPipe(flow: Flow<unknown>, parent?: Row): Row {
    let row: Row | undefined;
    for (const definition of stagesOf(flow)) {
      const { name } = definition;
      const kind = typeof name === "string" ? name : name[0];
      row = new Row(labelOf(definition), kind, row, parent);
    }
    return row!;
  }

  /** Whether it is working on something that the flow waits for. */
  get isHoldingUp(): boolean {
    return this.#workingMembers > 0 && this.isAwaited;
  }

  /** An inner flow is not awaited while its stage is blocked or is ready for input. */
  get isAwaited(): boolean {
    for (let row = this.parent; row; row = row.parent) {
      if (row.dependentMembers === 0) return false;
    }
    return true;
  }

  /** Whether it only runs beside the flow, as the stages of a notifier do. */
  get isBeside(): boolean {
    if (this.isAwaited) return false;
    for (let row = this.parent; row; row = row.parent) {
      if (row.hasSideInputs) return true;
    }
    return false;
  }

  learn(facts: StageFacts): void {
    this.isConcurrent = facts.running !== undefined;
    this.holdsValues = facts.queued !== undefined;
    this.isOrdered = facts.isOrdered ?? false;
    this.isKeyed = facts.isKeyed ?? false;
    this.waitsForEvents = facts.waitsForEvents ?? false;
    this.hasFixedInputs = facts.hasFixedInputs ?? false;
    this.hasSideInputs = facts.hasSideInputs ?? false;
    this.concurrency = facts.concurrency;
  }

  /** The sum of one fact over its members. */
  total(fact: "running" | "queued"): number {
    return listValues(this.members)
      .reduce((sum, { facts }) => sum + (facts[fact]?.() ?? 0), 0);
  }

  blockedTime(now: number): number {
    return this.#blockedTime + now - (this.#blockedSince ?? now);
  }

  addWaitTime(ms: number): void {
    this.waitTime += ms;
    this.callTime += ms * this.unfinished;
    this.parentCallTime += ms * (this.parent?.unfinished ?? 0);
    this.memberTime += ms * this.#workingMembers;
    if (this.isKeyed) this.queuedTime += ms * this.total("queued");
  }

  addThreadTime(ms: number): void {
    this.threadTime += ms;
    // A concurrent stage can run a callback while it is blocked.
    if (this.#blockedSince !== undefined) this.#blockedTime -= ms;
  }

  /** Moves one member from one total to another. */
  recount(from: StageState, to: StageState, now: number): void {
    if (from === "working") this.#workingMembers--;
    else if (from === "blocked") this.#blockedMembers--;
    if (to === "working") this.#workingMembers++;
    else if (to === "blocked") this.#blockedMembers++;

    this.#blockedTime = this.blockedTime(now);
    const isBlocked = this.#blockedMembers > 0 && this.#workingMembers === 0;
    this.#blockedSince = isBlocked ? now : undefined;
  }

  /**
   * Finds or makes the rows for an inner flow, and returns the last. `position` is
   * given for one of a fixed list of inputs.
   */
  innerRow(flow: Flow<unknown>, position?: number): Row | undefined {
    if (this.depth >= MAX_DEPTH) return undefined;
    let shape = position! < MAX_SEPARATE_INPUTS ? `${position}` : "";
    for (const definition of stagesOf(flow)) {
      shape += `\n${labelOf(definition)}`;
    }
    if (!this.#inner.has(shape) && this.#inner.size < MAX_SHAPES) {
      this.#inner.set(shape, Row.ofPipe(flow, this));
    }
    return this.#inner.get(shape);
  }

  /** This row and those before it, each followed by the rows of its inner flows. */
  flatten(): Row[] {
    const pipe: Row[] = [this];
    for (let row = this.previous; row; row = row.previous) pipe.push(row);
    return pipe.reverse().flatMap((row) => [
      row,
      ...[...row.#inner.values()].flatMap((last) => last.flatten()),
    ]);
  }
}

function labelOf({ name, label }: NamedDefinition<unknown>): string {
  return label ?? formatStageName(name);
}

/** The stages of a pipe, from its source on. */
function stagesOf(flow: Flow<unknown>): NamedDefinition<unknown>[] {
  const stages: NamedDefinition<unknown>[] = [];
  for (
    let at: Flow<unknown> | undefined = flow;
    at;
    at = definitionOf(at).source
  ) {
    stages.push(...fusedStages(definitionOf(at)));
  }
  return stages.reverse();
}

/** A stage, and then the stages before it that share its buffer. */
export function fusedStages<T>(
  definition: FlowDefinition<T>,
): FlowDefinition<T>[] {
  const stages = [definition];
  let { fusedWith } = definition as Partial<BufferedDefinition<T>>;
  for (; fusedWith; fusedWith = fusedWith.fusedWith) stages.push(fusedWith);
  return stages;
}
