/** How a function describes itself to the contract suite, in one line. */
import { emptyFlow, type Flow } from "@coldflow/flow";

/** Where a function departs from passing each value straight through. */
export interface Traits {
  /** Tells two rows of one function apart. */
  readonly form?: string;
  /** Turns a test value into what the function takes. */
  readonly input?: (value: unknown) => unknown;
  /** The outcome for the values `undefined`, `null`, `NaN`; those by default. */
  readonly gives?: unknown;
  /** How many values it reads before it stops the source by itself. */
  readonly stopsAfter?: number;
  /** A second value is an error to it. */
  readonly takesOne?: boolean;
  /** What the source must do for the callbacks to be called. */
  readonly callsOn?: "failure" | "empty" | "any end";
  /** The most values it reads for a stalled collector. 1 by default. */
  readonly reads?: number;
  /**
   * It drops by policy. Of a flood of values, a collector that stalls on its first
   * gets at most this many in all.
   */
  readonly keeps?: number;
  /** How many values it is its job to hold on to. None by default. */
  readonly holds?: number;
  /** An argument that is a function, but is never called. */
  readonly notCallback?: string;
}

/** Arguments in order, under the names that their errors must use. */
export type Arguments = Readonly<Record<string, unknown>>;

export interface Row extends Traits {
  readonly kind: "operator" | "terminal" | "builder";
  readonly subject: (...args: never[]) => unknown;
  readonly args: Arguments;
  /** Its arguments are a list of flows, and errors call them "each input". */
  readonly isVariadic: boolean;
}

/** Stands for the suite's source among the inputs of a builder. */
export const SOURCE: Flow<never> = emptyFlow();

function rowOf(kind: Row["kind"]) {
  return (
    subject: Row["subject"],
    args: Arguments | Flow<unknown>[] = {},
    traits: Traits = {},
  ): Row => ({
    ...traits,
    kind,
    subject,
    args: { ...args } as Arguments,
    isVariadic: Array.isArray(args),
  });
}

export const operator = rowOf("operator");
/** The suite adds the last argument, `{ signal }`. */
export const terminal = rowOf("terminal");
export const builder = rowOf("builder");

export function isBag(value: unknown): value is Arguments {
  return typeof value === "object" && value?.constructor === Object;
}

/** Every argument and option, at any depth. */
export function entriesOf(args: Arguments): [string, unknown][] {
  return Object.entries(args).flatMap(([name, value]) => [
    [name, value],
    ...isBag(value) ? entriesOf(value) : [],
  ]);
}

/** A copy of `args` with each argument and option put through `swap`. */
export function rewrite(
  args: Arguments,
  swap: (name: string, value: unknown) => unknown,
): Arguments {
  return Object.fromEntries(
    Object.entries(args).map(([name, value]) => [
      name,
      swap(name, isBag(value) ? rewrite(value, swap) : value),
    ]),
  );
}

export function callbacksOf(row: Row): string[] {
  return entriesOf(row.args)
    .filter(([name, it]) =>
      typeof it === "function" && name !== row.notCallback
    )
    .map(([name]) => name);
}

export function call(row: Row, args: Arguments): unknown {
  return row.subject(...Object.values(args) as never[]);
}
