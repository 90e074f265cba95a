/**
 * Deno and Bun do not count what the console prints among the bytes of standard
 * output. Wrapping its methods is the only way to notice a line there.
 */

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
  if (watchers++ === 0) unwrappers = METHODS.map(wrap);
  return () => {
    if (--watchers === 0) unwrappers.forEach((unwrap) => unwrap());
  };
}

function wrap(name: typeof METHODS[number]): () => void {
  const original = console[name];
  const wrapper = (...args: unknown[]): void => {
    consoleCalls++;
    Reflect.apply(original, console, args);
  };
  Reflect.set(console, name, wrapper);
  return () => {
    // Other code may have wrapped it again, and that wrapper must stay.
    if (console[name] === wrapper) Reflect.set(console, name, original);
  };
}
