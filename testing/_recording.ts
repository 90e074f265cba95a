import { Group } from "../_core/group.ts";
import { NONE } from "../_core/none.ts";
import type { Sink } from "../_core/step.ts";
import type { Task } from "../_core/task.ts";
import { Queue } from "../channels/_queue.ts";
import { receive } from "../channels/_receive.ts";
import { COMPLETED } from "../channels/_send_end.ts";
import { type Flow, run } from "../flow/_flow.ts";

interface FlowEvent {
  readonly kind: "value" | "completion" | "failure";
  readonly payload?: unknown;
}

const READ_AHEAD = 1024;
/** How many events a message lists. */
const MAX_LISTED = 20;

function describeEvent({ kind, payload }: FlowEvent): string {
  if (kind === "completion") return kind;
  try {
    const isData = typeof payload === "string" ||
      (typeof payload === "object" && !(payload instanceof Error));
    return `${kind} ${isData ? JSON.stringify(payload) : String(payload)}`;
  } catch {
    return kind;
  }
}

function mismatch(expected: string, events: FlowEvent[]): Error {
  const listed = events.slice(0, MAX_LISTED).map(describeEvent).join(", ") ||
    "no more events";
  const more = events.length > MAX_LISTED
    ? ` and ${events.length - MAX_LISTED} more`
    : "";
  const failure = events.find((event) => event.kind === "failure");
  return new Error(
    `Expected ${expected}, but found: ${listed}${more}`,
    failure && { cause: failure.payload },
  );
}

/** One running collection, as a queue of its events. */
export class Recording {
  readonly #values = new Queue<FlowEvent>({ capacity: READ_AHEAD });
  readonly #task: Task;
  readonly #collection: Group;
  /** The completion or the failure, until it is read. */
  #last: FlowEvent | undefined;

  constructor(source: Flow<unknown>, task: Task) {
    this.#task = task;
    const group = this.#collection = new Group(task);
    const record: Sink<unknown> = (payload) =>
      this.#values.send({ kind: "value", payload }, group);
    group.spawn(() => run(source, record, group), () => {
      if (group.failed) this.#last = { kind: "failure", payload: group.error };
      else if (!group.cancelled) this.#last = { kind: "completion" };
      this.#values.close(COMPLETED);
    });
  }

  async expect(kind: FlowEvent["kind"]): Promise<FlowEvent> {
    const result = await receive(this.#values, this.#task);
    this.#task.throwIfCancelled();
    const events = result.state === "ok" ? [result.value] : this.takeUnread();
    if (events[0]?.kind === kind) return events[0];
    throw mismatch(`a ${kind}`, [...events, ...this.takeUnread()]);
  }

  async skip(count: number): Promise<void> {
    for (let i = 0; i < count; i++) await this.expect("value");
  }

  expectNone(): void {
    const events = this.takeUnread();
    if (events.length > 0) throw mismatch("no unread events", events);
  }

  /** Takes every event that has arrived. */
  takeUnread(): FlowEvent[] {
    const events: FlowEvent[] = [];
    for (let next; (next = this.#values.poll()) !== NONE;) events.push(next);
    if (this.#last) events.push(this.#last);
    this.#last = undefined;
    return events;
  }

  async stop(): Promise<void> {
    this.#collection.cancel();
    await this.#collection.idle();
  }

  /** Stops, and forgets every event but a failure. */
  async cancel(): Promise<void> {
    await this.stop();
    this.#last = this.takeUnread().find((event) => event.kind === "failure");
  }
}
