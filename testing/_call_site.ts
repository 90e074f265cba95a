/** Finds the lines of the user's code that led to a call. */

/** The library's frames come first, and the default of 10 is often too few. */
const STACK_DEPTH = 40;
const LIBRARY_FOLDER =
  /^(_core|scope|channels|flow|operators|workers|monitor|testing)[\\/]/;
const HOST_FRAME = /[( ](node:|ext:|native:|internal:|unknown:)/;
const POSITION = /:\d+:\d+\)?$/;

let libraryRoot: string | undefined;

/** A stack that is captured now, and is formatted only if a message needs it. */
export class CallSite {
  /** Where the timer was set whose callback led to this call. */
  readonly previous: CallSite | undefined;
  readonly #error: Error;

  constructor(previous: CallSite | undefined) {
    this.previous = previous;
    const engine = Error as { stackTraceLimit?: number | undefined };
    const limit = engine.stackTraceLimit;
    engine.stackTraceLimit = STACK_DEPTH;
    this.#error = new Error();
    engine.stackTraceLimit = limit;
  }

  /** The frames of the user's code, innermost first. */
  get userFrames(): string[] {
    return userFramesOf(this.#error);
  }

  /** The library function that the user's code called, if the stack names it. */
  get calledFunction(): string | undefined {
    const frames = framesOf(this.#error);
    const index = frames.findIndex(isUserFrame);
    const called = frames[index - 1];
    // Above a frame that awaits, the name is that of a private function.
    if (
      !called || frames[index].startsWith("at async ") ||
      /testing[\\/]_/.test(called)
    ) return undefined;
    return /^at (?:\w+\.)?(\w+) [([]/.exec(called)?.[1];
  }
}

/** The frames of the user's code in the stack of `error`. */
export function userFramesOf(error: unknown): string[] {
  return framesOf(error).filter(isUserFrame);
}

function framesOf(error: unknown): string[] {
  const stack = error instanceof Error ? String(error.stack) : "";
  // The frames from the runner on are the same for every wait, and say nothing.
  return stack.split(/.*testing[\\/]_cancellation_run\./)[0].split("\n").map((
    line,
  ) => line.trim()).filter((line) =>
    /^at |^\S*@/.test(line) && POSITION.test(line) && !HOST_FRAME.test(line)
  );
}

/** In a bundle the library has no files of its own, so every frame is kept. */
function isUserFrame(frame: string): boolean {
  // `import.meta.url` would be a syntax error once Jest has compiled this file.
  libraryRoot ??= /(?:\(|@|at )([^(]*[\\/])testing[\\/]_call_site\./
    .exec(framesOf(new Error())[0] ?? "")?.[1].replace(/^file:\/\//, "") ?? "";
  const start = libraryRoot ? frame.indexOf(libraryRoot) : -1;
  if (start < 0) return true;
  const path = frame.slice(start + libraryRoot.length);
  return !LIBRARY_FOLDER.test(path) || /_test\.\w+:/.test(path);
}
