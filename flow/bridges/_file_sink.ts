import { after, markHandled, noop, type Step } from "../../_core/step.ts";
import { waitFor } from "../../_core/waiter.ts";
import { closedEarly, type Opener } from "./_destination.ts";
import { tagOf } from "./_shapes.ts";

/**
 * A count of bytes, or a promise of one while the pipe is full. A sink that has
 * closed does not throw: it drops the chunk, and returns `true` or nothing.
 */
type Written = number | Promise<number> | true | undefined;

/** What Bun gives for the `stdin` of a child, and for `Bun.file(path).writer()`. */
interface FileSink<T> {
  write(chunk: T): Written;
  flush(): Written;
  end(): Written;
}

export function isFileSink<T>(value: unknown): value is FileSink<T> {
  return tagOf(value) === "FileSink";
}

/** A sink has no events, so only a call of its methods shows that it has closed. */
export function fileSinkOpenerOf<T>(sink: FileSink<T>): Opener<T> {
  return (token, fail) => {
    let released = false;
    const onError = (error: unknown): void => {
      if (!released) fail(error);
    };
    /** Calls a method of the sink, and waits until the sink has room again. */
    const call = (method: () => Written): Step => {
      token.throwIfCancelled();
      try {
        const result = method();
        if (result instanceof Promise) {
          const settled = result.then(noop, onError);
          return waitFor(
            token,
            "a FileSink",
            (done) => void settled.then(done),
          );
        }
        if (typeof result !== "number") fail(closedEarly());
      } catch (error) {
        fail(error);
      }
      token.throwIfCancelled();
    };
    const flush = (): Step => call(() => sink.flush());
    return {
      write: (value) => call(() => sink.write(value)),
      flush,
      // `end` alone succeeds on a sink that has closed.
      close: () => after(flush(), () => call(() => sink.end())),
      // A sink can only be ended. That is not waited for, as the child may never
      // read what the sink still holds.
      abort: () => void markHandled(end(sink)),
      release: () => void (released = true),
    };
  };
}

async function end(sink: FileSink<never>): Promise<void> {
  await sink.end();
}
