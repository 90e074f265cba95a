import { test } from "node:test";
import { assertEquals } from "@std/assert";
import fc from "fast-check";
import {
  Channel,
  onReceive,
  onSend,
  type Overflow,
  select,
} from "@coldflow/flow";
import { CountingController } from "../tests/support/harness.ts";
import { ModelChannel, Operation } from "../tests/support/channel_model.ts";

const shapes = fc.constantFrom<[number, Overflow][]>(
  [0, "suspend"],
  [1, "suspend"],
  [3, "suspend"],
  [Infinity, "suspend"],
  [1, "dropOldest"],
  [2, "dropOldest"],
  [2, "dropLatest"],
);
const moves = fc.record({ at: fc.nat(1), sends: fc.boolean() });
const weights = {
  wait: 12,
  select: 6,
  try: 4,
  abort: 4,
  tick: 3,
  close: 1,
  cancel: 1,
};

/** Steps run in one tick until a `tick`, so aborts land on hand-overs. */
const steps = fc.record({
  kind: fc.oneof(
    ...Object.entries(weights).map(([kind, weight]) => ({
      weight,
      arbitrary: fc.constant(kind as keyof typeof weights),
    })),
  ),
  moves: fc.array(moves, { minLength: 1, maxLength: 3 }),
  signal: fc.nat(2),
});

type Step = typeof steps extends fc.Arbitrary<infer T> ? T : never;

const ascending = (values: number[]): number[] =>
  [...values].sort((a, b) => a - b);

/** Applies each step to two real channels and to their models. */
class Trial {
  readonly lost: number[] = [];
  readonly channels: Channel<number>[];
  readonly models: ModelChannel[];
  readonly operations: Operation[] = [];
  readonly outcomes: Promise<string>[] = [];
  readonly signals = [0, 1, 2].map(() => Trial.#newSignal());
  /** The values that left their senders' hands for good. */
  readonly given = new Set<number>();
  #nextValue = 0;

  constructor(shapes: [number, Overflow][]) {
    this.models = shapes.map((shape) => new ModelChannel(...shape));
    this.channels = shapes.map(([capacity, overflow]) =>
      new Channel({
        capacity,
        overflow,
        onUndelivered: (n) => this.lost.push(n),
      })
    );
  }

  static #newSignal(): { controller: CountingController; users: Operation[] } {
    return { controller: new CountingController(), users: [] };
  }

  apply({ kind, moves, signal }: Step): void {
    const [{ at, sends }] = moves;
    if (kind === "wait") this.#wait(moves.slice(0, 1), signal, false);
    else if (kind === "select") this.#wait(moves, signal, true);
    else if (kind === "try") this.#try(at, sends);
    else if (kind === "abort") this.#abort(signal);
    else if (kind !== "tick") {
      this.channels[at][kind]("closed");
      this.models[at][kind]();
    }
    for (const [i, { closed, hasValue }] of this.models.entries()) {
      const { isClosedForSend, isClosedForReceive, isEmpty } = this.channels[i];
      assertEquals([isClosedForSend, isClosedForReceive, isEmpty], [
        closed,
        closed && !hasValue,
        !closed && !hasValue,
      ]);
    }
  }

  #wait(moves: Step["moves"], signal: number, selects: boolean): void {
    const { controller, users } = this.signals[signal];
    const offers = moves.map(({ at, sends }) => ({
      real: this.channels[at],
      channel: this.models[at],
      value: sends ? this.#nextValue++ : undefined,
    }));
    const got = (n: number): string => `got ${n}`;
    const sent = (n: number) => (): string => (this.given.add(n), `sent ${n}`);
    const [{ real, value }] = offers;
    let outcome: Promise<string>;
    if (selects) {
      const clauses = offers.map(({ real, value }) =>
        value === undefined
          ? onReceive(real, got)
          : onSend(real, value, sent(value))
      );
      outcome = select(clauses, controller);
    } else if (value === undefined) {
      outcome = real.receive(controller).then(got);
    } else {
      this.given.add(value);
      outcome = real.send(value, controller).then(sent(value));
    }
    const operation = new Operation(offers, selects);
    if (!operation.attempt()) operation.wait();
    users.push(operation);
    this.operations.push(operation);
    this.outcomes.push(outcome.catch(String));
  }

  #try(at: number, sends: boolean): void {
    const [real, channel] = [this.channels[at], this.models[at]];
    if (sends) {
      const value = this.#nextValue++;
      const expected = channel.closed
        ? "closed"
        : channel.send(value)
        ? "ok"
        : "full";
      assertEquals(real.trySend(value).state, expected);
      if (expected === "ok") this.given.add(value);
    } else {
      const result = real.tryReceive();
      const operation = new Operation([{ channel }], false);
      if (!operation.attempt()) operation.outcome = "empty";
      this.operations.push(operation);
      this.outcomes.push(
        Promise.resolve(
          result.state === "ok" ? `got ${result.value}` : result.state,
        ),
      );
    }
  }

  #abort(signal: number): void {
    const { controller, users } = this.signals[signal];
    controller.abort("aborted");
    for (const operation of users) operation.abort();
    this.signals[signal] = Trial.#newSignal();
  }

  async finish(): Promise<void> {
    for (const channel of [...this.channels, ...this.models]) {
      channel.cancel("closed");
    }
    const outcomes = await Promise.all(this.outcomes);
    // The model is first in, first out, so equal outcomes mean order was kept.
    assertEquals(outcomes, this.operations.map(({ outcome }) => outcome));
    assertEquals(
      ascending(this.lost),
      ascending(this.models.flatMap(({ lost }) => lost)),
    );
    const received = outcomes.filter((it) => it.startsWith("got")).map((it) =>
      Number(it.slice(4))
    );
    const accounted = [...received, ...this.lost];
    assertEquals(
      new Set(accounted).size,
      accounted.length,
      "A value came out twice",
    );
    assertEquals([...this.given].filter((n) => !accounted.includes(n)), []);
    assertEquals(this.signals.map(({ controller }) => controller.listeners), [
      0,
      0,
      0,
    ]);
  }
}

test("channels keep order, and each value is received or reported exactly once", () =>
  fc.assert(
    fc.asyncProperty(
      fc.tuple(shapes, shapes),
      fc.array(steps, { maxLength: 60, size: "max" }),
      async (shapes, steps) => {
        const trial = new Trial(shapes);
        for (const step of steps) {
          trial.apply(step);
          if (step.kind === "tick") await Promise.resolve();
        }
        await trial.finish();
      },
    ),
    { seed: 20_240_229, numRuns: 1000 },
  ));
