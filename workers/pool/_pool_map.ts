import { captureContext } from "../../_core/async_context.ts";
import type { Group } from "../../_core/group.ts";
import { Ring } from "../../_core/ring.ts";
import { type ObservedCall, ObservedCalls } from "../../_core/running_calls.ts";
import { type Step, withCleanup } from "../../_core/step.ts";
import type { CancelListener } from "../../_core/token.ts";
import { Waiter } from "../../_core/waiter.ts";
import { type Flow, run } from "../../flow/_flow.ts";
import type { SerialEmitter } from "../../flow/_serial_emitter.ts";
import { MAX_BATCH_BYTES } from "../ports/_protocol.ts";
import { BatchSizer } from "./_batch_sizer.ts";
import { type BatchReport, MapBatch } from "./_map_batch.ts";
import { MapItem, type MapSettings } from "./_map_item.ts";
import type { PoolWorker } from "./_pool_worker.ts";
import type { Scheduler, Work } from "./_scheduler.ts";

/** How many bytes of inputs and results a collection may hold. */
const MAX_HELD_BYTES = 16 << 20;

/**
 * One collection of a `pool.map`. A value waits for a worker, is sent in a batch,
 * and then waits as a result for the collector. All that time it is "held".
 */
export class PoolMap implements Work, CancelListener {
  readonly #scheduler: Scheduler;
  readonly #settings: MapSettings;
  readonly #emitter: SerialEmitter<unknown>;
  readonly #group: Group;
  readonly #sizer: BatchSizer;
  readonly #calls: ObservedCalls;
  // Replies come in the async context of whoever started the worker.
  readonly #inContext = captureContext();
  /** The items that wait for a worker, in the order of the source. */
  #unsent: MapItem[] = [];
  /** The batches under way, each as a monitor sees it. */
  readonly #batches = new Map<MapBatch, ObservedCall>();
  /** The items in the order of emission: as they were read, or as they finished. */
  readonly #output = new Ring<MapItem>();
  #readCount = 0;
  #heldCount = 0;
  #inputBytes = 0;
  #resultBytes = 0;
  #sourceWaiter: Waiter | undefined;
  #isSourceOver = false;
  #isOver = false;
  #isEmitting = false;

  constructor(
    scheduler: Scheduler,
    settings: MapSettings,
    emitter: SerialEmitter<unknown>,
    group: Group,
  ) {
    this.#scheduler = scheduler;
    this.#settings = settings;
    this.#emitter = emitter;
    this.#group = group;
    this.#calls = new ObservedCalls(`pool.map(${settings.name})`, group);
    this.#sizer = new BatchSizer(scheduler.size);
  }

  /** How many workers have a batch of this collection. Each runs one call at a time. */
  get #running(): number {
    return new Set([...this.#batches.keys()].map(({ worker }) => worker)).size;
  }

  /** Whether it has read far enough ahead. Each worker may have a value, however large. */
  get #isFull(): boolean {
    return this.#heldCount >= this.#sizer.readAhead ||
      this.#heldCount > this.#scheduler.size &&
        this.#inputBytes + this.#resultBytes >= MAX_HELD_BYTES;
  }

  get demand(): number {
    return this.#unsent.length;
  }

  /** For `dumpJobs`. A batch under way and a waiting source show by themselves. */
  get waitingFor(): string | undefined {
    const isShown = this.#batches.size > 0 || this.#sourceWaiter !== undefined;
    return this.#unsent.length > 0 && !isShown ? "a worker" : undefined;
  }

  /** Collects the source. The group ends when the last result has been emitted. */
  run(source: Flow<unknown>): Step {
    this.#group.enter();
    this.#group.addListener(this);
    const concurrency = this.#scheduler.size;
    this.#group.stage?.describe({
      running: () => this.#running,
      queued: () => this.#heldCount - this.#running,
      concurrency,
      isOrdered: this.#settings.isOrdered,
      hasFreeSlot: () =>
        !this.#isFull && this.#unsent.length === 0 &&
        this.#batches.size < concurrency,
    });
    this.#emitter.onFree = this.#onCollectorFree.bind(this);
    try {
      this.#scheduler.throwIfClosed("call", this.#settings.name);
      this.#scheduler.add(this);
    } catch (error) {
      // The source is still run, cancelled, so that an open stream is closed.
      this.#group.fail(error);
    }
    return withCleanup(() => run(source, this.#sink, this.#group), () => {
      this.#isSourceOver = true;
      this.#endIfDone();
    });
  }

  readonly #sink = (value: unknown): Step => {
    this.#group.throwIfCancelled();
    const item = new MapItem(this.#readCount++, value, this.#settings);
    // Cloning may have called a getter, which may have cancelled the collection.
    this.#group.throwIfCancelled();
    this.#heldCount++;
    this.#inputBytes += item.bytes;
    if (this.#settings.isOrdered) this.#output.push(item);
    // Only these counts can change what the scheduler does next.
    const count = this.#unsent.push(item);
    if (count <= this.#scheduler.size || count === this.#sizer.size) {
      this.#requestWorker();
    }
    if (!this.#isFull) return;
    this.#sourceWaiter = new Waiter(this.#group, "a worker");
    return this.#sourceWaiter.promise;
  };

  sendTo(worker: PoolWorker): void {
    if (this.#group.cancelled) return;
    const items = this.#unsent.splice(0, this.#nextBatchLength());
    const batch = new MapBatch(this.#settings, items, worker, this.#onReport);
    this.#batches.set(batch, this.#calls.start());
    worker.send(batch);
    this.#requestWorker();
  }

  /**
   * A batch waits only behind one of its own collection. If that one kills the
   * worker, the collection fails anyway, so no other work is lost with it.
   */
  workerToSendAhead(): PoolWorker | undefined {
    const { isQuick, size } = this.#sizer;
    if (!isQuick || this.#unsent.length < size) return;
    if (this.#unsent[0].goesAlone) return;
    for (const { worker, canBeFollowed } of this.#batches.keys()) {
      if (canBeFollowed && worker.acceptsWork && worker.load.batch === 1) {
        return worker;
      }
    }
  }

  abort(error: unknown): void {
    this.#inContext(() => this.#group.fail(error));
  }

  cancel(): void {
    this.#unsent = [];
    this.#scheduler.dequeue(this);
    for (const batch of this.#batches.keys()) batch.cancel();
    this.#endIfDone();
    this.#scheduler.dispatch();
  }

  #nextBatchLength(): number {
    const unsent = this.#unsent;
    if (unsent[0].goesAlone) return 1;
    const limit = Math.min(unsent.length, this.#sizer.size);
    let length = 0;
    for (let bytes = 0; length < limit && bytes < MAX_BATCH_BYTES; length++) {
      if (unsent[length].goesAlone) break;
      bytes += unsent[length].bytes;
    }
    return length;
  }

  #requestWorker(): void {
    if (this.#unsent.length === 0) return;
    // Small inputs may have large results. While too many of those are held, only
    // the value that they all wait for is sent.
    const mustWait = this.#resultBytes >= MAX_HELD_BYTES &&
      this.#heldCount - this.#unsent.length > this.#scheduler.size &&
      this.#unsent[0] !== this.#output.at(0);
    if (mustWait) return this.#scheduler.dequeue(this);
    this.#scheduler.enqueue(this, "calls");
    this.#scheduler.dispatch();
  }

  readonly #onReport = (batch: MapBatch, report: BatchReport): void =>
    this.#inContext(() => {
      const { done, returned, failure, isOver } = report;
      // The collector may still have work to do when the last batch is over.
      this.#group.enter();
      if (isOver) this.#endBatch(batch);
      if (!this.#group.cancelled) {
        if (done) this.#storeResults(done);
        if (returned?.length) this.#takeBack(returned, batch.worker);
      }
      if (failure) this.#group.fail(failure.error);
      this.#endIfDone();
      // The worker gets its next batch before the collector takes any time.
      this.#requestWorker();
      if (!this.#isEmitting) this.#emit();
      this.#group.leave();
    });

  #onCollectorFree(): void {
    if (!this.#isEmitting) this.#inContext(this.#emit);
  }

  #endBatch(batch: MapBatch): void {
    const call = this.#batches.get(batch);
    if (!this.#batches.delete(batch)) return;
    this.#calls.end(call);
  }

  #takeBack(items: MapItem[], worker: PoolWorker): void {
    this.#unsent = items.concat(this.#unsent).sort((a, b) => a.index - b.index);
    for (const batch of this.#batches.keys()) {
      batch.isSlow ||= batch.worker === worker;
    }
  }

  #storeResults(done: NonNullable<BatchReport["done"]>): void {
    const { items, results, ms, bytes } = done;
    const bytesEach = Math.ceil(bytes / items.length);
    this.#sizer.record(items.length, ms, bytes);
    items.forEach((item, i) => {
      this.#inputBytes -= item.bytes;
      item.finish(results[i], bytesEach);
      this.#resultBytes += item.bytes;
      if (!this.#settings.isOrdered) this.#output.push(item);
    });
  }

  /** Emits the results that are next in line, and then lets the source go on. */
  readonly #emit = (): void => {
    const output = this.#output;
    const emitter = this.#emitter;
    const hadTooManyResults = this.#resultBytes >= MAX_HELD_BYTES;
    this.#isEmitting = true;
    while (
      !emitter.isBusy && !emitter.isClosed && output.size > 0 &&
      output.at(0).isDone
    ) {
      const { result, bytes } = output.shift();
      this.#heldCount--;
      this.#resultBytes -= bytes;
      emitter.push(result);
      // Thousands of results may be ready, and the source does not run meanwhile.
      this.#group.deadline?.tick();
    }
    this.#isEmitting = false;
    if (hadTooManyResults) this.#requestWorker();
    if (this.#isFull) return;
    this.#sourceWaiter?.resolve();
    this.#sourceWaiter = undefined;
  };

  /** Leaves the pool once no worker is needed any more. */
  #endIfDone(): void {
    const hasWork = this.#unsent.length > 0 || this.#batches.size > 0;
    if (this.#isOver || !this.#isSourceOver || hasWork) return;
    this.#isOver = true;
    this.#scheduler.remove(this);
    this.#group.leave();
  }
}
