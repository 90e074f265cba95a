import type { Group } from "../_core/group.ts";
import { listValues } from "../_core/list.ts";
import type { Permits } from "../_core/permits.ts";
import { Ring } from "../_core/ring.ts";
import type { StageName } from "../_core/stage.ts";
import { type Sink, type Step, toStep } from "../_core/step.ts";
import type { CancelListener } from "../_core/token.ts";
import type { Callback, Context } from "../_core/types.ts";
import { type Flow, run } from "../flow/_flow.ts";
import { SerialEmitter } from "../flow/_serial_emitter.ts";
import { callbackSink } from "../operators/_parts/callback_sink.ts";
import { captureCollectionContext } from "../operators/_parts/collection_context.ts";
import { KeyedStarts } from "../operators/_parts/keyed_starts.ts";
import { slotsFor } from "../operators/_parts/slots.ts";
import { decideRetry } from "../scope/_retry_policy.ts";
import { BatchedCall } from "./_batched_call.ts";
import { Calls } from "./_calls.ts";
import type { HeldMessage } from "./_held_message.ts";
import { HeldMessages, type HoldOptions } from "./_held_messages.ts";
import { type Partition, Partitions } from "./_partitions.ts";

/** The checked arguments of `handleMessages`. */
export interface MessageSettings<T> extends HoldOptions<T> {
  readonly name: StageName;
  readonly handle: Callback<T>;
  readonly concurrency: number;
  readonly buffer: number;
  /** `commit` if `commits` is true, and otherwise `ack`. */
  readonly acknowledge: Callback<T>;
  readonly commits: boolean;
  readonly partition: Callback<T> | undefined;
  readonly onFailure:
    | ((message: T, error: unknown, context: Context) => unknown)
    | undefined;
}

/**
 * One collection of `handleMessages`. A message is taken, handled, acknowledged
 * and emitted. It has a slot from the start of `handle` until it is emitted, or
 * until it is finished and there is room in the buffer.
 */
export class MessageStage<T> implements CancelListener {
  readonly #settings: MessageSettings<T>;
  readonly #emitter: SerialEmitter<T>;
  readonly #group: Group;
  readonly #held: HeldMessages<T>;
  readonly #slots: Permits;
  readonly #keys: KeyedStarts | undefined;
  readonly #partitions: Partitions<T> | undefined;
  readonly #handleCalls: Calls<T>;
  readonly #ackCalls: Calls<T>;
  /** The acknowledged messages that wait for the collector. */
  readonly #outbox = new Ring<T>();
  /** For work on a message that the end of another message's call starts. */
  readonly #inContext: (work: () => void) => void;
  /** How many messages are finished and not yet emitted. */
  #finished = 0;
  /** While it is above 0, `#emit` leaves its work to a call further up the stack. */
  #emitBlocks = 0;

  constructor(
    settings: MessageSettings<T>,
    downstream: Sink<T>,
    group: Group,
  ) {
    const { name, handle, concurrency, key, acknowledge, commits } = settings;
    this.#settings = settings;
    this.#emitter = new SerialEmitter(downstream, group);
    this.#group = group;
    this.#held = new HeldMessages(group, settings);
    this.#slots = slotsFor(concurrency);
    this.#inContext = captureCollectionContext(group);
    if (key) this.#keys = new KeyedStarts(this.#slots, group);
    if (commits) this.#partitions = new Partitions();
    this.#handleCalls = new Calls(
      name,
      handle,
      group,
      (held) => this.#finish(held),
      (held, error) => this.#recover(held, error),
    );
    this.#ackCalls = new Calls(
      commits ? "commit of handleMessages" : "ack of handleMessages",
      acknowledge,
      group,
      (held) => commits ? this.#committed(held) : this.#acknowledged(held),
      (held, error) =>
        commits ? this.#commitFailed(held, error) : this.#fail(held, error),
    );
    this.#emitter.onFree = this.#emit.bind(this);
    group.addListener(this);
    group.stage?.describe({
      running: () => this.#handleCalls.count,
      queued: () => this.#finished + (this.#keys?.waitingCount ?? 0),
      concurrency,
      isOrdered: commits,
      isKeyed: key !== undefined,
      waitsFor: () => this.#describeWaits(),
    });
  }

  /** The stage is a listener of its group only so that `dumpJobs` finds this. */
  get waitingFor(): string | undefined {
    return this.#partitions?.describeHoldUps();
  }

  cancel(): void {}

  collect(source: Flow<T>): Step {
    const { key, partition } = this.#settings;
    let admit: Sink<HeldMessage<T>> = (held) => this.#admit(held);
    if (key) admit = this.#label("key", key, admit);
    // Take the slot before reading each message, so that none is read until it can start.
    else this.#slots.tryTake();
    if (partition) admit = this.#label("partition", partition, admit);
    return run(
      source,
      (message) => admit(this.#held.take(message)),
      this.#group,
    );
  }

  /** The messages that positions wait for, and the batches that calls wait for. */
  #describeWaits(): string[] {
    const waits = listValues(this.#group.listeners!)
      .filter((it) => it === this || it instanceof BatchedCall)
      .flatMap((it) => it.waitingFor ?? []);
    return [...new Set(waits)];
  }

  /** A sink that stores what `callback` says of a message, and then calls `next`. */
  #label(
    field: "key" | "partition",
    callback: Callback<T>,
    next: Sink<HeldMessage<T>>,
  ): Sink<HeldMessage<T>> {
    return callbackSink(
      `${field} of handleMessages`,
      (held: HeldMessage<T>, context) => callback(held.value, context),
      this.#group,
      (result, held) => {
        held[field] = result;
        return next(held);
      },
    );
  }

  #admit(held: HeldMessage<T>): Step {
    this.#group.throwIfCancelled();
    this.#partitions?.add(held);
    if (this.#keys) {
      return this.#keys.add(held.key, (freeKey) => {
        held.freeKey = freeKey;
        this.#inContext(() => this.#handle(held));
      });
    }
    this.#handle(held);
    return this.#slots.take(this.#group);
  }

  #handle(held: HeldMessage<T>): void {
    held.state = "handling";
    this.#handleCalls.start(held);
  }

  /** Gives the failure of `handle` to `onFailure`, or else fails the flow. */
  #recover(held: HeldMessage<T>, error: unknown): void {
    const group = this.#group;
    const { onFailure } = this.#settings;
    if (!onFailure || group.cancelled) return this.#fail(held, error);
    new Calls<T>(
      "onFailure of handleMessages",
      (message, context) =>
        decideRetry(
          error,
          group,
          () => toStep(onFailure(message, error, context)),
        ),
      group,
      () => this.#finish(held),
      (_, thrown) => this.#fail(held, thrown),
    ).start(held);
  }

  #fail(held: HeldMessage<T>, error: unknown): void {
    this.#group.fail(error);
    this.#held.abandon(held);
  }

  #finish(held: HeldMessage<T>): void {
    // An aborted call may have returned with its work cut short.
    if (this.#group.cancelled) return this.#held.abandon(held);
    const fitsInBuffer = ++this.#finished <= this.#settings.buffer;
    // Its key must be free before its slot is. Or a later message could take the
    // last slot, and then wait for ever to be committed after the next of this key.
    this.#emitBlocks++;
    if (this.#partitions) {
      held.state = "finished";
      this.#commit(this.#partitions.of(held));
    } else {
      held.state = "acknowledging";
      this.#held.stopExtending(held);
      this.#ackCalls.start(held);
    }
    held.freeKey?.();
    this.#emitBlocks--;
    this.#emit();
    if (fitsInBuffer) this.#releaseSlot();
  }

  #acknowledged(held: HeldMessage<T>): void {
    this.#outbox.push(held.value);
    this.#held.remove(held);
    this.#emit();
  }

  /** Starts a commit, if the partition has none under way and can advance. */
  #commit(partition: Partition<T>): void {
    if (partition.isCommitting || this.#group.cancelled) return;
    const newest = partition.cover();
    if (!newest) return;
    partition.isCommitting = true;
    this.#inContext(() => this.#ackCalls.start(newest));
  }

  #committed(newest: HeldMessage<T>): void {
    const partitions = this.#partitions!;
    const partition = partitions.of(newest);
    for (const held of partitions.removeUpTo(newest)) {
      this.#outbox.push(held.value);
      this.#held.remove(held);
    }
    partition.isCommitting = false;
    this.#emit();
    this.#commit(partition);
  }

  #commitFailed(newest: HeldMessage<T>, error: unknown): void {
    this.#group.fail(error);
    for (const held of this.#partitions!.removeUpTo(newest)) {
      this.#held.abandon(held);
    }
  }

  #emit(): void {
    if (this.#emitBlocks > 0) return;
    this.#emitBlocks++;
    const emitter = this.#emitter;
    while (this.#outbox.size > 0 && !emitter.isBusy && !emitter.isClosed) {
      const hasSlot = this.#finished-- > this.#settings.buffer;
      this.#inContext(() => emitter.push(this.#outbox.shift()));
      if (hasSlot) this.#releaseSlot();
      this.#group.deadline?.tick();
    }
    this.#emitBlocks--;
  }

  #releaseSlot(): void {
    (this.#keys ?? this.#slots).release();
  }
}
