import { Alarm } from "../_core/alarm.ts";
import { captureContext, type InContext } from "../_core/async_context.ts";
import type { Group } from "../_core/group.ts";
import { List } from "../_core/list.ts";
import { trackCall } from "../_core/running_calls.ts";
import { attempt, noop, type Step, toStep } from "../_core/step.ts";
import { Task } from "../_core/task.ts";
import { type CancelListener, Token } from "../_core/token.ts";
import type { Callback } from "../_core/types.ts";
import { HeldMessage } from "./_held_message.ts";

/** The options of `handleMessages` that concern a message while it is held. */
export interface HoldOptions<T> {
  readonly key: Callback<T> | undefined;
  readonly extend: Callback<T> | undefined;
  readonly extendEvery: number;
  readonly release: ((message: T) => unknown) | undefined;
}

/**
 * The messages that one collection holds. It extends their deadlines, and
 * releases those that will not be acknowledged. The group cannot end while a
 * message is held.
 */
export class HeldMessages<T> implements CancelListener {
  /** Oldest first. */
  readonly #list = new List<T>();
  readonly #group: Group;
  readonly #options: HoldOptions<T>;
  /** A message is released from the context of whoever aborts. */
  readonly #inContext: InContext | undefined;
  #taken = 0;
  #isCancelled = false;

  constructor(group: Group, options: HoldOptions<T>) {
    this.#group = group;
    this.#options = options;
    if (options.extend || options.release) this.#inContext = captureContext();
    group.addListener(this);
  }

  /** Takes a message. If the stage is cancelled, it releases it and throws. */
  take(message: T): HeldMessage<T> {
    const held = new HeldMessage(message, ++this.#taken);
    this.#list.append(held);
    this.#group.enter();
    if (this.#group.cancelled) {
      this.abandon(held);
      throw this.#group.reason;
    }
    if (this.#options.extend) this.#extendLater(held);
    return held;
  }

  /** Calls `extend` for `held` no more, and aborts a call that is under way. */
  stopExtending(held: HeldMessage<T>): void {
    held.alarm?.clear();
    held.alarm = undefined;
    held.extending?.cancel();
  }

  /** Lets go of a message that has been acknowledged. */
  remove(held: HeldMessage<T>): void {
    this.#releaseFrom(this.#unlink(held));
  }

  /** Releases a message, as soon as it may. The stage must be cancelled. */
  abandon(held: HeldMessage<T>): void {
    held.state = "abandoned";
    this.stopExtending(held);
    if (this.#isCancelled) this.#releaseFrom(held);
  }

  /**
   * Releases the messages that are only waiting. They do not wait for the calls
   * of other keys, which may take long to clean up.
   */
  cancel(): void {
    const all: HeldMessage<T>[] = [];
    const lastOfKey = new Map<unknown, HeldMessage<T>>();
    for (let link = this.#list.next; link !== this.#list; link = link.next) {
      // The list has no other kind of link.
      const held = link as HeldMessage<T>;
      all.push(held);
      this.stopExtending(held);
      if (held.state === "waiting" || held.state === "finished") {
        held.state = "abandoned";
      }
      if (!this.#options.key) continue;
      held.previousOfKey = lastOfKey.get(held.key);
      if (held.previousOfKey) held.previousOfKey.nextOfKey = held;
      lastOfKey.set(held.key, held);
    }
    this.#isCancelled = true;
    for (const held of all) this.#releaseFrom(held);
  }

  /**
   * Releases `held` if it is abandoned, and then the messages of its key that
   * waited for that. Another consumer must not get them before it. A message
   * also waits for its `extend`, which could otherwise undo the release.
   */
  #releaseFrom(held: HeldMessage<T> | undefined): void {
    while (
      held?.state === "abandoned" && !held.extending && !held.previousOfKey
    ) {
      this.#callRelease(held);
      held = this.#unlink(held);
    }
  }

  /** Returns the next message of the same key, if that waited for this one. */
  #unlink(held: HeldMessage<T>): HeldMessage<T> | undefined {
    const { previousOfKey, nextOfKey } = held;
    if (previousOfKey) previousOfKey.nextOfKey = nextOfKey;
    if (nextOfKey) nextOfKey.previousOfKey = previousOfKey;
    held.state = "gone";
    held.unlink();
    this.stopExtending(held);
    this.#group.leave();
    return nextOfKey;
  }

  #callRelease(held: HeldMessage<T>): void {
    const { release } = this.#options;
    held.state = "gone";
    if (!release) return;
    const group = this.#group;
    const call = (): Step =>
      trackCall(
        "release of handleMessages",
        group,
        toStep(release(held.value)),
      );
    group.spawn(() =>
      attempt(
        () => this.#inContext!(call),
        noop,
        // `release` has no signal, so even an `AbortError` of its own is a failure.
        (error) => void group.recordFailure(error, new Token()),
      )
    );
  }

  #extendLater(held: HeldMessage<T>): void {
    held.alarm = new Alarm(this.#options.extendEvery, () => {
      // A fake clock, unlike a real one, fires in the context of whoever moves it.
      this.#inContext!(() => this.#extend(held));
    });
  }

  #extend(held: HeldMessage<T>): void {
    const group = this.#group;
    if (group.cancelled) return;
    this.#extendLater(held);
    // Calls must not pile up on a broker that does not answer.
    if (held.extending) return;
    const extend = this.#options.extend!;
    const task = held.extending = new Task(group);
    const call = (): Step =>
      trackCall(
        "extend of handleMessages",
        task,
        toStep(extend(held.value, task.context)),
      );
    group.spawn(call, () => {
      task.detach();
      held.extending = undefined;
      if (this.#isCancelled) this.#releaseFrom(held);
    }, task);
  }
}
