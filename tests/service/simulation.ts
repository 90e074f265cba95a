/**
 * A random consumer of a broker, on the virtual clock. Messages are dropped,
 * split or poisoned, the database and the broker fail, and the consumer is
 * aborted or drained. It then starts again, until the broker is empty.
 *
 * Each promise of `handleMessages` and `batchCalls` is checked at the moment
 * when it could be broken.
 */
import { assert, assertEquals } from "@std/assert";
import {
  abortable,
  type Context,
  delay,
  flow,
  take,
  takeUntil,
  withTimeout,
} from "@coldflow/flow";
import { batchCalls, handleMessages } from "@coldflow/flow/service";
import { runTest, type TestScope } from "@coldflow/flow/testing";
import { Dice } from "./dice.ts";

export type Mode = "ack" | "commit";

interface Message {
  readonly id: number;
  readonly key: number;
  readonly partition: number;
  readonly rows: readonly Row[];
  isDeadLetter: boolean;
  isAcknowledged: boolean;
}

interface Row {
  readonly isPoison: boolean;
  isSaved: boolean;
}

/** One time that the broker has given a message out. */
interface Delivery {
  readonly message: Message;
  extendedAt: number;
  work: "waiting" | "running" | "failed" | "finished";
  outcome?: "acknowledging" | "acknowledged" | "released";
}

class Failure extends Error {}
class Outage extends Failure {}
/** It fails the flow only if the stage is cancelled before `onFailure` gets it. */
class Poison extends Failure {}

/** The consumer has bad luck in this many of its starts, and none after them. */
const TROUBLED_STARTS = 4;
const EXTEND_EVERY = 7;
/** A start that takes this many virtual milliseconds will never end. */
const HANG = 30_000;

/** How often each thing has happened, to show that the seeds reach it. */
export type Tally = Record<string, number>;

export function simulate(mode: Mode, seed: number, tally: Tally) {
  return runTest(async (test) => {
    const dice = new Dice(seed);
    const messages = makeMessages(dice);
    for (let start = 0; messages.some((it) => !it.isAcknowledged); start++) {
      assert(start <= TROUBLED_STARTS, "A start with no trouble left messages");
      const isTroubled = start < TROUBLED_STARTS;
      const consuming = new Consumer(mode, dice, test, isTroubled, tally)
        .consume(messages.filter((it) => !it.isAcknowledged));
      await withTimeout(HANG, (ctx) => abortable(consuming, ctx));
    }
  }, { timeout: 60_000 }).catch((cause) => {
    throw new Error(`Seed ${seed} fails with ${mode}`, { cause });
  });
}

function makeMessages(dice: Dice): Message[] {
  const keys = dice.pick(1, 3, 5, 50);
  const partitions = dice.pick(1, 2, 4);
  return Array.from({ length: dice.pick(5, 30, 30, 90) }, (_, id) => ({
    id,
    key: dice.below(keys),
    partition: dice.below(partitions),
    rows: Array.from(
      { length: dice.pick(0, 1, 1, 2, 5) },
      () => ({ isPoison: dice.chance(0.04), isSaved: false }),
    ),
    isDeadLetter: false,
    isAcknowledged: false,
  }));
}

/** One start of the consumer, with options and luck of its own. */
class Consumer {
  readonly #mode: Mode;
  readonly #dice: Dice;
  readonly #test: TestScope;
  readonly #isTroubled: boolean;
  readonly #tally: Tally;
  readonly #concurrency: number;
  readonly #isKeyed: boolean;
  readonly #outageRate: number;
  readonly #deliveries: Delivery[] = [];
  readonly #committing = new Set<number>();
  /** The library may catch what a callback throws, so faults are listed. */
  readonly #faults: string[] = [];
  #calls = 0;
  #outages = 0;

  constructor(
    mode: Mode,
    dice: Dice,
    test: TestScope,
    isTroubled: boolean,
    tally: Tally,
  ) {
    this.#mode = mode;
    this.#dice = dice;
    this.#test = test;
    this.#isTroubled = isTroubled;
    this.#tally = tally;
    this.#concurrency = dice.pick(1, 2, 3, 4, 8, Infinity);
    this.#isKeyed = dice.chance(0.6);
    this.#outageRate = isTroubled ? dice.pick(0, 0, 0.01, 0.05) : 0;
  }

  async consume(messages: Message[]): Promise<void> {
    const dice = this.#dice;
    const abort = new AbortController();
    const drain = new AbortController();
    const trouble = this.#isTroubled &&
      dice.pick("abort", "drain", "both", "take", "none");
    const timers = [
      (trouble === "abort" || trouble === "both") && abort,
      (trouble === "drain" || trouble === "both") && drain,
    ].map((it) => setTimeout(() => it && it.abort("Stop"), dice.below(60)));
    const emitted: Delivery[] = [];
    const collectorPause = this.#pauses();

    const error = await this.#source(messages).pipe(
      takeUntil(drain.signal),
      this.#stage(),
      take(trouble === "take" ? 1 + dice.below(10) : Infinity),
    ).collect((delivery, ctx) => {
      this.#check(delivery.outcome === "acknowledged", "Emitted before ack");
      emitted.push(delivery);
      return this.#call(collectorPause(), ctx);
    }, abort).then(() => undefined, (error) => error);
    timers.forEach((timer) => clearTimeout(timer));

    assertEquals(this.#faults, []);
    assertEquals(this.#calls, 0, "A call outlived the collection");
    assertEquals(new Set(emitted).size, emitted.length, "Emitted twice");
    for (const { outcome } of this.#deliveries) {
      assert(outcome === "acknowledged" || outcome === "released");
      this.#count(outcome);
    }
    if (error === "Stop") this.#count("aborted");
    else if (error instanceof Failure) this.#count("failed");
    else if (error !== undefined) throw error;
    else if (trouble !== "take") {
      assertEquals(emitted.length, this.#deliveries.length);
      if (drain.signal.aborted) this.#count("drained");
    }
    if (this.#outages > 0) assert(error instanceof Failure, "A lost failure");
  }

  #source(messages: Message[]) {
    const pause = this.#pauses();
    return flow<Delivery>(async (ctx) => {
      for (const message of messages) {
        await this.#call(pause(), ctx, () => this.#mayFail());
        ctx.signal.throwIfAborted();
        const extendedAt = this.#test.now;
        const delivery: Delivery = { message, extendedAt, work: "waiting" };
        this.#deliveries.push(delivery);
        await ctx.emit(delivery);
      }
    });
  }

  #stage() {
    const dice = this.#dice;
    const insert = this.#database();
    const [handling, failing, acking, labelling, releasing] = Array.from(
      { length: 5 },
      () => this.#pauses(),
    );
    const label = (value: number, ctx: Context) =>
      this.#call(labelling(), ctx, () => (this.#mayFail(), value));
    return handleMessages<Delivery>(
      (delivery, ctx) => this.#handle(delivery, ctx, handling(), insert),
      {
        concurrency: this.#concurrency,
        buffer: dice.pick(0, 0, 1, 5, Infinity),
        key: this.#isKeyed
          ? (it, ctx) => label(it.message.key, ctx)
          : undefined,
        ...this.#mode === "ack"
          ? { ack: (it, ctx) => this.#acknowledge([it], ctx, acking()) }
          : {
            commit: (it, ctx) => this.#commit(it, ctx, acking()),
            partition: (it, ctx) => label(it.message.partition, ctx),
          },
        onFailure: (it, error, ctx) =>
          this.#onFailure(it, error, ctx, failing()),
        extend: (it, ctx) => this.#extend(it, ctx),
        extendEvery: EXTEND_EVERY,
        release: (it) => this.#release(it, releasing()),
      },
    );
  }

  #database() {
    const dice = this.#dice;
    const size = dice.pick(1, 3, 10, 100);
    const pause = this.#pauses();
    return batchCalls((rows: Row[], ctx) => {
      this.#check(rows.length > 0 && rows.length <= size, "A wrong size");
      return this.#call(pause(), ctx, () => {
        // Only a message's first failure reaches the stage, so this may not.
        if (dice.chance(this.#outageRate)) throw new Outage();
        if (rows.some((row) => row.isPoison)) throw new Poison();
        for (const row of rows) row.isSaved = true;
      });
    }, {
      size,
      timeout: dice.pick(0, 2, 10),
      concurrency: dice.pick(1, 1, 3),
      isolate: (error) => error instanceof Poison,
    });
  }

  #handle(
    delivery: Delivery,
    ctx: Context,
    pause: Pause,
    insert: (row: Row, ctx: Context) => Promise<void>,
  ) {
    const { key, rows } = delivery.message;
    this.#check(!ctx.signal.aborted, "Handled after the cancellation");
    this.#check(delivery.work === "waiting", "Handled twice");
    this.#check(!delivery.outcome, "Handled after its release");
    const running = this.#deliveries.filter((it) => it.work === "running");
    this.#check(running.length < this.#concurrency, "Too many calls");
    const earlier = this.#before(delivery);
    this.#check(
      !this.#isKeyed ||
        earlier.every((it) => it.message.key !== key || it.work === "finished"),
      "A key is out of order",
    );
    if (rows.length === 0 && pause === undefined) {
      this.#count("dropped");
      return void (delivery.work = "finished");
    }
    delivery.work = "running";
    const hidesAbort = this.#dice.chance(0.3);
    return (async () => {
      try {
        await this.#call(pause, ctx);
        await Promise.all(rows.map((row) => insert(row, ctx)));
        delivery.work = "finished";
      } catch (error) {
        delivery.work = "failed";
        if (!(hidesAbort && ctx.signal.aborted)) throw error;
      }
    })();
  }

  #onFailure(delivery: Delivery, error: unknown, ctx: Context, pause: Pause) {
    this.#check(!ctx.signal.aborted, "onFailure after the cancellation");
    if (!(error instanceof Poison)) {
      this.#outages++;
      throw error;
    }
    const { message } = delivery;
    this.#check(message.rows.some((it) => it.isPoison), "A good dead letter");
    return this.#call(pause, ctx, () => {
      this.#mayFail();
      this.#count("dead letter");
      message.isDeadLetter = true;
      delivery.work = "finished";
    });
  }

  #commit(newest: Delivery, ctx: Context, pause: Pause) {
    const { partition } = newest.message;
    const open = this.#deliveries.filter((it) =>
      it.message.partition === partition && it.outcome !== "acknowledged"
    );
    const count = open.indexOf(newest) + 1;
    this.#check(count > 0, "A position went back");
    this.#check(!this.#committing.has(partition), "Two commits at once");
    this.#committing.add(partition);
    if (count > 1) this.#count("covered several");
    return this.#acknowledge(
      open.slice(0, count),
      ctx,
      pause,
      () => this.#committing.delete(partition),
    );
  }

  #acknowledge(
    deliveries: Delivery[],
    ctx: Context,
    pause: Pause,
    onStored?: () => void,
  ) {
    this.#check(!ctx.signal.aborted, "Acknowledged after the cancellation");
    for (const delivery of deliveries) {
      const { rows, isDeadLetter } = delivery.message;
      this.#check(delivery.work === "finished", "Acknowledged unfinished");
      this.#check(isDeadLetter || rows.every((it) => it.isSaved), "A lost row");
      this.#check(!delivery.outcome, "Acknowledged after another outcome");
      this.#checkExtended(delivery);
      delivery.outcome = "acknowledging";
    }
    return this.#call(pause, ctx, () => {
      this.#mayFail();
      for (const delivery of deliveries) {
        this.#check(delivery.outcome === "acknowledging", "Released mid-ack");
        delivery.outcome = "acknowledged";
        delivery.message.isAcknowledged = true;
      }
      onStored?.();
    });
  }

  #extend(delivery: Delivery, ctx: Context) {
    const { outcome } = delivery;
    this.#check(
      !outcome || (outcome === "acknowledging" && this.#mode === "commit"),
      "Extended too late",
    );
    this.#checkExtended(delivery);
    this.#count(`extended while ${delivery.work}`);
    delivery.extendedAt = this.#test.now;
    const pause = this.#dice.pick(undefined, 0, 2);
    return this.#call(pause, ctx, () => this.#mayFail());
  }

  #release(delivery: Delivery, pause: Pause) {
    const { outcome, work } = delivery;
    this.#check(!outcome || outcome === "acknowledging", "A second outcome");
    this.#check(work !== "running", "Released while it is handled");
    delivery.outcome = "released";
    return this.#call(pause, {}, () => this.#mayFail());
  }

  #checkExtended({ extendedAt }: Delivery): void {
    this.#check(this.#test.now - extendedAt <= EXTEND_EVERY, "A late extend");
  }

  #before(delivery: Delivery): Delivery[] {
    return this.#deliveries.slice(0, this.#deliveries.indexOf(delivery));
  }

  /** Makes the pauses of one callback: never any, always short, or mixed. */
  #pauses(): () => Pause {
    const choices = this.#dice.pick<Pause[]>(
      [undefined],
      [undefined, 0, 1],
      [undefined, 0, 1, 3, 20],
    );
    return () => this.#dice.pick(...choices);
  }

  /** Calls `effect` after `pause`. On an abort, it may clean up or go on. */
  #call<R>(pause: Pause, ctx: Partial<Context>, effect?: () => R) {
    if (pause === undefined) return effect?.();
    const onAbort = this.#dice.pick("stop", "stop", "clean up", "go on");
    this.#calls++;
    return (async () => {
      try {
        if (pause === 0) await Promise.resolve();
        else await delay(pause, onAbort === "go on" ? {} : ctx);
      } catch (reason) {
        if (onAbort === "clean up") await delay(4);
        throw reason;
      } finally {
        this.#calls--;
      }
      return effect?.();
    })();
  }

  #mayFail(): void {
    if (!this.#dice.chance(this.#outageRate / 4)) return;
    this.#outages++;
    throw new Outage();
  }

  #check(holds: boolean, fault: string): void {
    if (!holds) this.#faults.push(`${fault}, at ${this.#test.now} ms`);
  }

  #count(what: string): void {
    this.#tally[what] = (this.#tally[what] ?? 0) + 1;
  }
}

/** Milliseconds. 0 is one microtask, and `undefined` is no wait at all. */
type Pause = number | undefined;
