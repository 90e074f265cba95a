import { test } from "node:test";
import { assertEquals } from "@std/assert";
import fc from "fast-check";
import { MutableSharedFlow, type Overflow } from "@coldflow/flow";
import { settle } from "../../tests/support/harness.ts";
import { Subscriber } from "../../tests/support/subscriber.ts";

interface Options {
  replay: number;
  extraBuffer: number;
  overflow: Overflow;
}

interface ModelReader {
  readonly slow: boolean;
  readonly values: number[];
  unread: number[];
  busy: boolean;
}

/** A shared flow the plain way: a queue for each subscriber. */
class Model {
  cache: number[] = [];
  readers: ModelReader[] = [];
  waiting: number[] = [];
  readonly outcomes: Record<number, string> = {};
  readonly #options: Options;
  readonly #capacity: number;
  /** With no capacity: the first waiting value, which is in the queues. */
  #offered: number | undefined;

  constructor(options: Options) {
    this.#options = options;
    this.#capacity = options.replay + options.extraBuffer;
  }

  subscribe(slow: boolean): ModelReader {
    const unread = this.#offered === undefined
      ? [...this.cache]
      : [this.#offered];
    const reader = { slow, values: [], unread, busy: false };
    this.readers.push(reader);
    this.#read(reader);
    return reader;
  }

  unsubscribe(reader: ModelReader): void {
    this.readers = this.readers.filter((other) => other !== reader);
    this.#admit();
  }

  tryEmit(value: number): boolean {
    const { overflow } = this.#options;
    const full = this.readers.some((r) => r.unread.length >= this.#capacity);
    if (full && overflow !== "dropOldest") return overflow === "dropLatest";
    this.cache.push(value);
    if (this.cache.length > this.#options.replay) this.cache.shift();
    for (const { unread } of this.readers) {
      if (unread.push(value) > this.#capacity) unread.shift();
    }
    return true;
  }

  emit(value: number): void {
    this.waiting.push(value);
    this.#admit();
  }

  withdraw(value: number): void {
    this.waiting = this.waiting.filter((other) => other !== value);
    for (const r of this.readers) {
      r.unread = r.unread.filter((n) => n !== value);
    }
    if (this.#offered === value) this.#offered = undefined;
    this.outcomes[value] = "rejected";
    this.#admit();
  }

  settle(): void {
    for (let r; (r = this.readers.find((r) => !r.busy && r.unread.length));) {
      this.#read(r);
    }
  }

  #read(reader: ModelReader): void {
    while (!reader.busy && reader.unread.length > 0) {
      reader.values.push(reader.unread.shift()!);
      reader.busy = reader.slow;
      this.#admit();
    }
  }

  #admit(): void {
    while (this.waiting.length > 0 && this.#accepts(this.waiting[0])) {
      this.outcomes[this.waiting.shift()!] = "resolved";
      this.#offered = undefined;
    }
  }

  #accepts(value: number): boolean {
    if (this.#capacity > 0) return this.tryEmit(value);
    if (this.#offered === undefined) {
      this.#offered = value;
      for (const { unread } of this.readers) unread.push(value);
    }
    return this.readers.every(({ unread }) => unread.length === 0);
  }
}

const ACTIONS = [
  "fast",
  "slow",
  "cancel",
  "resume",
  "resume",
  "emit",
  "emit",
  "emit",
  "tryEmit",
  "withdraw",
  "reset",
  "settle",
] as const;

type Script = [action: typeof ACTIONS[number], pick: number][];

async function compare(options: Options, script: Script): Promise<void> {
  const bus = new MutableSharedFlow<number>(options);
  const model = new Model(options);
  const real = new Map<ModelReader, Subscriber<number>>();
  const emits = new Map<number, AbortController>();
  const outcomes: Record<number, string> = {};
  const catchUp = async (): Promise<void> => {
    await settle();
    model.settle();
    assertEquals(outcomes, model.outcomes);
  };
  for (const [value, [action, pick]] of script.entries()) {
    const reader = model.readers[pick % model.readers.length];
    const waiting = model.waiting[pick % model.waiting.length];
    if (action === "fast" || action === "slow") {
      real.set(model.subscribe(action === "slow"), new Subscriber(bus, action));
    } else if (action === "cancel" && reader) {
      real.get(reader)!.cancel();
      model.unsubscribe(reader);
    } else if (action === "resume" && reader) {
      real.get(reader)!.resume();
      reader.busy = false;
    } else if (action === "emit") {
      emits.set(value, new AbortController());
      bus.emit(value, emits.get(value)).then(
        () => outcomes[value] = "resolved",
        () => outcomes[value] = "rejected",
      );
      model.emit(value);
    } else if (action === "tryEmit") {
      assertEquals(bus.tryEmit(value), model.tryEmit(value));
    } else if (action === "withdraw" && waiting !== undefined) {
      emits.get(waiting)!.abort();
      model.withdraw(waiting);
    } else if (action === "reset") {
      bus.resetReplayCache();
      model.cache = [];
    } else if (action === "settle") await catchUp();
    assertEquals(bus.replayCache, model.cache);
    assertEquals(bus.subscriptionCount.value, model.readers.length);
    for (const [{ values }, actual] of real) {
      assertEquals(actual.values, values);
    }
  }
  await catchUp();
  for (const [{ values }, actual] of real) assertEquals(actual.values, values);
}

test("MutableSharedFlow behaves like one plain queue for each subscriber", async () => {
  const options = fc.record({
    replay: fc.constantFrom(0, 0, 1, 3),
    extraBuffer: fc.constantFrom(0, 0, 1, 2),
    overflow: fc.constantFrom("suspend", "suspend", "dropOldest", "dropLatest"),
  }).filter((o) => o.replay + o.extraBuffer > 0 || o.overflow === "suspend");
  const script = fc.array(fc.tuple(fc.constantFrom(...ACTIONS), fc.nat(11)), {
    maxLength: 80,
    size: "max",
  });
  await fc.assert(fc.asyncProperty(options, script, compare), {
    seed: 5,
    numRuns: 600,
  });
});
