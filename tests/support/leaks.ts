/** Checks that repeated work does not pile up objects in something long-lived. */
import { assert } from "@std/assert";
import {
  type Flow,
  flow,
  onEach,
  type Operator,
  takeUntil,
} from "@coldflow/flow";
import { collectGarbage } from "./gc.ts";

/** Marks an object as one that must be freed, and returns it. */
export type Track = <T extends object>(object: T) => T;

/** How often the work is repeated. A leak keeps an object from every round. */
const ROUNDS = 500;

/**
 * How many objects may stay. Work that is still running holds a few, and Bun's
 * garbage collector keeps whatever an old word on the stack points to.
 */
const MAY_STAY = ROUNDS / 10;

/** Holds weak references to the objects that must be freed. */
export class Tracker {
  readonly #refs: WeakRef<object>[] = [];

  readonly track: Track = (object) => {
    this.#refs.push(new WeakRef(object));
    return object;
  };

  async assertFreed(): Promise<void> {
    const { length } = this.#refs;
    assert(length >= ROUNDS, `Only ${length} objects were tracked`);
    await collectGarbage();
    const kept = this.#refs.filter((ref) => ref.deref()).length;
    assert(kept <= MAY_STAY, `${kept} of ${length} objects were kept`);
  }
}

/**
 * Calls `visit` many times, and fails if the objects that it tracks stay in
 * memory. The test must use the long-lived object afterwards, or that object is
 * freed too, and takes the leak with it.
 */
export async function assertLeavesNothing(
  visit: (track: Track) => unknown,
  tracker: Tracker = new Tracker(),
): Promise<void> {
  for (let round = 0; round < ROUNDS; round++) await visit(tracker.track);
  await tracker.assertFreed();
}

/**
 * Sends many values through `pipeline`, and fails if they, or the objects that
 * it tracks, stay in memory while it is still running.
 */
export async function assertKeepsNoValues(
  pipeline: (source: Flow<object>, track: Track) => Flow<unknown>,
): Promise<void> {
  const tracker = new Tracker();
  const done = new AbortController();
  const source = flow<object>(async ({ emit }) => {
    for (let round = 0; round < ROUNDS; round++) await emit(tracker.track({}));
    await tracker.assertFreed();
    done.abort();
  });
  await pipeline(source, tracker.track).pipe(takeUntil(done.signal)).collect();
  assert(done.signal.aborted, "The pipeline ended before its source");
}

/** Tracks a collection that gets a value, by its signal and by a callback in it. */
export function trackCollection<T>(track: Track): Operator<T> {
  return onEach(track((_, { signal }) => void track(signal)));
}
