import { type Alarm, TimeLimit } from "../../_core/alarm.ts";
import type { Group } from "../../_core/group.ts";
import { listValues } from "../../_core/list.ts";
import { observeCall } from "../../_core/running_calls.ts";
import {
  attempt,
  noop,
  RESOLVED,
  type Step,
  withCleanup,
} from "../../_core/step.ts";
import type { Awaitable, Callback, Context } from "../../_core/types.ts";
import { waitFor } from "../../_core/waiter.ts";
import type { Queue } from "../../channels/_queue.ts";
import { COMPLETED, type End } from "../../channels/_send_end.ts";
import { DEFAULT_CAPACITY } from "../../flow/_buffered.ts";
import { type Flow, run } from "../../flow/_flow.ts";
import type { FlowInput } from "../../flow/bridges/types.ts";
import { callbackSink } from "./callback_sink.ts";
import { captureCollectionContext } from "./collection_context.ts";
import { flattenSink } from "./flatten.ts";
import { KeyGroup } from "./key_group.ts";

/** The checked arguments of `groupBy`. */
interface Settings<T, K, R> {
  readonly keyOf: Callback<T, K>;
  readonly transform: (
    group: Flow<T>,
    key: K,
    context: Context,
  ) => Awaitable<FlowInput<R> & object>;
  readonly maxGroups: number;
  readonly idleTimeout: number;
}

interface KeyState<T> {
  /** Unset once the key's flow has ended. Its later values are then dropped. */
  keyGroup: KeyGroup<T> | undefined;
  idleAlarm: Alarm | undefined;
}

/** One collection of `groupBy`. It sends each value to the flow of its key. */
export class KeyRouter<T, K, R> {
  readonly #settings: Settings<T, K, R>;
  readonly #output: Queue<R>;
  readonly #group: Group;
  readonly #keys = new Map<K, KeyState<T>>();
  /** Those whose flow is running, even if their key has been forgotten. */
  readonly #running = new Set<KeyGroup<T>>();
  readonly #inContext: <R>(work: () => R) => R;
  #openedCount = 0;
  #hasSourceEnded = false;

  constructor(settings: Settings<T, K, R>, output: Queue<R>, group: Group) {
    this.#settings = settings;
    this.#output = output;
    this.#group = group;
    this.#inContext = captureCollectionContext(group);
  }

  /** Routes the values of `source`, and then tells each key how it ended. */
  collect(source: Flow<T>): Step {
    const { keyOf } = this.#settings;
    // The keys' flows wait for values meanwhile, so the stage would seem starved.
    const observedKeyOf: Callback<T, K> = (value, context) =>
      observeCall(this.#group, keyOf(value, context));
    const sink = callbackSink(
      ["groupBy", keyOf],
      this.#group.stage ? observedKeyOf : keyOf,
      this.#group,
      this.#route,
    );
    this.#group.stage?.describe({ running: () => this.#running.size });
    const runSource = (): Step => run(source, sink, this.#group);
    return attempt(
      () => withCleanup(runSource, () => this.#stopIdleAlarms()),
      () => this.#closeAll(COMPLETED),
      (error) => this.#onSourceError(error),
    );
  }

  readonly #route = (key: K, value: T): Step => {
    const known = this.#keys.get(key);
    if (known) return this.#send(key, known, value);
    // The key's flow will handle later values too, so it must not start in the
    // async context of this one.
    this.#send(key, this.#inContext(() => this.#open(key)), value);
    // A new key's buffer is empty, so a run of new keys would never make the
    // source wait. Wait for room in the output now and then.
    if (++this.#openedCount % DEFAULT_CAPACITY === 0) {
      return RESOLVED.then(() => waitForRoom(this.#output, this.#group));
    }
  };

  #send(key: K, state: KeyState<T>, value: T): Step {
    state.idleAlarm?.clear();
    state.idleAlarm = undefined;
    if (state.keyGroup?.isRead) return state.keyGroup.send(value, this.#group);
    this.#startIdleAlarm(key, state);
  }

  /** Remembers a new key, and starts its flow. */
  #open(key: K): KeyState<T> {
    const { maxGroups } = this.#settings;
    if (this.#keys.size >= maxGroups) {
      throw new RangeError(
        `Cannot groupBy: there are more keys than maxGroups, ${maxGroups}`,
      );
    }
    const onIdle = (): void => this.#startIdleAlarm(key, state);
    const keyGroup = new KeyGroup<T>(this.#group, onIdle);
    const state: KeyState<T> = { keyGroup, idleAlarm: undefined };
    this.#keys.set(key, state);
    this.#running.add(keyGroup);

    const onEnd = (): void => {
      state.keyGroup = undefined;
      this.#running.delete(keyGroup);
      keyGroup.stopReading();
      keyGroup.detach();
    };
    this.#group.spawn(() => this.#runFlow(key, keyGroup), onEnd, keyGroup);
    return state;
  }

  /** Collects the flow that `transform` returns for `key` into the output. */
  #runFlow(key: K, keyGroup: KeyGroup<T>): Step {
    const { transform } = this.#settings;
    const collect = flattenSink<K, R>(
      "groupBy",
      (_, context) => transform(keyGroup.members, key, context),
      this.#output.sink(keyGroup),
      keyGroup,
    );
    return attempt(() => collect(key), noop, keyGroup.onError);
  }

  #startIdleAlarm(key: K, state: KeyState<T>): void {
    const { idleTimeout } = this.#settings;
    if (idleTimeout === Infinity || this.#hasSourceEnded) return;
    // The key may have been forgotten, and even opened again.
    if (this.#keys.get(key) !== state) return;
    state.idleAlarm ??= new TimeLimit(idleTimeout, () => {
      this.#keys.delete(key);
      state.keyGroup?.close(COMPLETED);
    });
  }

  #stopIdleAlarms(): void {
    this.#hasSourceEnded = true;
    for (const { idleAlarm } of this.#keys.values()) idleAlarm?.clear();
  }

  #onSourceError(cause: unknown): void {
    if (this.#group.cancelled) throw cause;
    // Do not cancel, so that each key's flow first gets its buffered values.
    this.#group.recordFailure(cause);
    this.#closeAll({ failed: true, cause });
  }

  #closeAll(end: End): void {
    for (const keyGroup of this.#running) keyGroup.close(end);
  }
}

/** Waits until `queue` has accepted the senders that are waiting now. */
async function waitForRoom<T>(queue: Queue<T>, group: Group): Promise<void> {
  const { senders } = queue;
  for (let n = listValues(senders).length; n > 0 && !senders.isEmpty; n--) {
    await waitFor(
      group,
      "room in a buffer",
      (done) => void (queue.onTake = done),
    );
  }
}
