/** What was last written to the stack trace of an error. */
interface Extension {
  readonly original: string;
  readonly extended: string;
  /** The serial number of the task that the error came out of. */
  readonly serial: number;
}

// deno-lint-ignore own/no-old-generation -- only a failure adds an entry
const extensions = /* @__PURE__ */ new WeakMap<object, Extension>();

/**
 * Adds the current callers to the stack trace of `error`. An engine finds the
 * callers of an `async` function by following promises, and loses them where the
 * library calls a callback. Call this from the `async` function that the user
 * awaits, just before it throws the failure of the task numbered `serial`.
 */
export function addCallerStack(error: unknown, serial: number): void {
  try {
    // The `stack` of another object may be any kind of data.
    if (!(error instanceof Error) || typeof error.stack !== "string") return;
    const { stack } = error;
    const last = extensions.get(error);
    const original = last?.extended === stack ? last.original : stack;
    // An error that comes from an inner task keeps that task's callers. One that
    // is thrown again starts afresh, so that it does not grow.
    let extended = last && last.serial > serial ? stack : original;
    const frames = new Error().stack!.split("\n").filter((it) =>
      /:\d/.test(it)
    );
    for (const frame of frames.slice(1)) {
      if (!extended.includes(frame)) extended += `\n${frame}`;
    }
    extensions.set(error, { original, extended, serial });
    error.stack = extended;
  } catch {
    // It is frozen.
  }
}
