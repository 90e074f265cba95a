import { badArgument } from "../../_core/check.ts";
import { noop } from "../../_core/step.ts";
import type { Inlet } from "../../channels/_inlet.ts";
import { inlets } from "../../channels/_sending.ts";
import type { Opener } from "./_destination.ts";
import { isNodeWritable, nodeOpenerOf } from "./_node_writable.ts";
import { has } from "./_shapes.ts";
import { webOpenerOf } from "./_web_streams.ts";

/** @internal */
export interface NodeWritableLike {
  write(chunk: never): boolean;
  end(): unknown;
}

/** Finds how to write to `target`. */
export function openerOf<T>(target: object): Opener<T> {
  const inlet = inlets.get(target) as Inlet<T> | undefined;
  if (inlet) return channelOpenerOf(inlet);
  if (has(target, "getWriter")) return webOpenerOf(target as WritableStream<T>);
  if (isNodeWritable<T>(target)) return nodeOpenerOf(target);
  const expected = "a writable stream or a SendChannel";
  badArgument("pipeTo", "destination", expected, target);
}

function channelOpenerOf<T>(inlet: Inlet<T>): Opener<T> {
  return (token, fail) => {
    const watch = inlet.whenClosed(() => fail(inlet.sendError));
    const release = (): void => watch?.unlink();
    const end = (failed: boolean, cause?: unknown): void => {
      release();
      inlet.close({ failed, cause });
    };
    return {
      write: inlet.sink(token),
      flush: noop,
      close: () => end(false),
      abort: (reason) => end(true, reason),
      release,
    };
  };
}
