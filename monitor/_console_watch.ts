/**
 * Deno and Bun do not count what the console prints among the bytes of standard
 * output. Wrapping its methods is the only way to notice a line there.
 */

import { wrapMethod } from "../_core/wrap_method.ts";

const METHODS = [
  "assert",
  "count",
  "debug",
  "dir",
  "error",
  "group",
  "info",
  "log",
  "table",
  "timeEnd",
  "timeLog",
  "trace",
  "warn",
] as const;

/** How often the console has been called while it was watched. */
export let consoleCalls = 0;

let watchers = 0;
let unwrappers: (() => void)[] = [];

/** Counts the calls of the console, until the result is called. */
export function watchConsole(): () => void {
  if (watchers++ === 0) {
    unwrappers = METHODS.map((name) => wrapMethod(console, name, countCall));
  }
  return () => {
    if (--watchers === 0) unwrappers.forEach((unwrap) => unwrap());
  };
}

function countCall(print: () => unknown): unknown {
  consoleCalls++;
  return print();
}
