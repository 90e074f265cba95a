import type { Step } from "../../_core/step.ts";
import { has, isNodeEmitter, listen, type NodeEmitter } from "./_shapes.ts";

/** What readable and writable Node streams have in common. */
export interface NodeStream extends NodeEmitter {
  readonly destroyed?: boolean;
  readonly closed?: boolean;
  readonly errored?: unknown;
  readonly _readableState?: { readonly emitClose?: boolean };
  readonly _writableState?: { readonly emitClose?: boolean };
  destroy(error?: unknown): unknown;
}

export function isNodeStream(value: unknown): value is NodeStream {
  return isNodeEmitter(value) && has(value, "destroy");
}

/**
 * Passes on the errors of `stream`. The result ends the watch, but first lets a
 * destroyed stream close: until then it holds its resource, and can still fail.
 */
export function watchStream(
  stream: NodeStream,
  onError: (error: unknown) => void,
): () => Step {
  // No public property tells whether a stream will say that it has closed.
  const state = stream._readableState ?? stream._writableState;
  let willClose = stream.closed === false && state?.emitClose !== false;
  let onClose: (() => void) | undefined;
  const unlisten = listen(stream, {
    error: onError,
    close() {
      willClose = false;
      onClose?.();
    },
  });
  return () => {
    if (!stream.destroyed) return unlisten();
    if (willClose) {
      return new Promise<void>((resolve) => onClose = resolve).then(unlisten);
    }
    // An error may be still to come, and would end the process if unheard.
    if (state?.emitClose !== false) unlisten();
  };
}
