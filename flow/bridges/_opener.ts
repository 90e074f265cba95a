import { badArgument } from "../../_core/check.ts";
import { noop } from "../../_core/step.ts";
import { sendEnds } from "../../channels/_registry.ts";
import type { SendEnd } from "../../channels/_send_end.ts";
import type { Opener } from "./_destination.ts";
import { fileSinkOpenerOf, isFileSink } from "./_file_sink.ts";
import { isNodeWritable, nodeOpenerOf } from "./_node_writable.ts";
import { has } from "./_shapes.ts";
import { webOpenerOf } from "./_web_streams.ts";

/**
 * A Node stream, or a `FileSink` of Bun, whose `write` counts bytes.
 *
 * @internal
 */
export interface NodeWritableLike {
  write(chunk: never): boolean | number | Promise<number>;
  end(...args: never[]): unknown;
}

/** Finds how to write to `target`. */
export function openerOf<T>(target: object): Opener<T> {
  const sendEnd = sendEnds.get(target) as SendEnd<T> | undefined;
  if (sendEnd) return channelOpenerOf(sendEnd);
  if (has(target, "getWriter")) return webOpenerOf(target as WritableStream<T>);
  if (isNodeWritable<T>(target)) return nodeOpenerOf(target);
  if (isFileSink<T>(target)) return fileSinkOpenerOf(target);
  const expected = "a writable stream or a SendChannel";
  badArgument("pipeTo", "destination", expected, target);
}

function channelOpenerOf<T>(sendEnd: SendEnd<T>): Opener<T> {
  return (token, fail) => {
    const link = sendEnd.whenClosed(() => fail(sendEnd.sendError));
    const release = (): void => link?.unlink();
    const end = (failed: boolean, cause?: unknown): void => {
      release();
      sendEnd.close({ failed, cause });
    };
    return {
      write: sendEnd.sink(token),
      flush: noop,
      close: () => end(false),
      abort: (reason) => end(true, reason),
      release,
    };
  };
}
