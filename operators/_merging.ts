import { run } from "../flow/_flow.ts";
import type { Operator } from "../flow/types.ts";
import { buffering } from "./_buffering.ts";
import { flattening } from "./_flatten.ts";
import { checkConcurrency, Slots } from "./_slots.ts";
import type { ConcurrencyOptions, FlatMapper } from "./types.ts";

/** The body of `flatMapMerge` and `flattenMerge`. */
export function merging<T, R>(
  name: string,
  transform: FlatMapper<T, R>,
  options: ConcurrencyOptions,
): Operator<T, R> {
  const concurrency = checkConcurrency(name, options);
  return buffering((source, queue, group) => {
    const slots = new Slots(concurrency, group);
    const inner = flattening(name, transform, queue.sink(group), group);
    return run(
      source,
      slots.admit((value: T) => group.spawn(() => inner(value), slots.release)),
      group,
    );
  });
}
