/** Reads what a call asks of a lock or a limiter from its options. */
import { badArgument, checkNumber, checkSize } from "../_core/check.ts";
import type { PriorityOptions, WeightOptions } from "./lock_options.ts";

export interface Demand {
  readonly weight: number;
  readonly priority: number;
  readonly key?: unknown;
}

/** Reads the weight that the method `name` was given, which is at most `limit`. */
export function weightOf(
  name: string,
  options: WeightOptions | undefined,
  limit: number,
): number {
  const weight = options?.weight;
  if (weight === undefined) return 1;
  checkSize(name, "weight", weight);
  if (weight <= limit) return weight;
  badArgument(name, "weight", `at most ${limit}`, weight, RangeError);
}

function isNotNaN(value: number): boolean {
  return !Number.isNaN(value);
}

export function priorityOf(
  name: string,
  options: PriorityOptions | undefined,
): number {
  const priority = options?.priority ?? 0;
  // That of a `RequestInit`, such as "high".
  if (typeof priority === "string") return 0;
  checkNumber(name, "priority", priority, "a number", isNotNaN);
  return priority;
}

/**
 * The options of a method that is often passed as a callback. `then` gives it a
 * result, and `forEach` a value, an index and an array. Those are not options.
 */
export function optionsAmong(args: unknown[]): WeightOptions | undefined {
  const [first] = args;
  if (args.length === 1 && typeof first === "object" && first) return first;
}
