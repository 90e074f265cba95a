import { type HiddenField, hiddenField } from "../../_core/hidden_field.ts";
import type { Token } from "../../_core/token.ts";
import type { NodeEmitter } from "./_shapes.ts";

/** The private state of one side of a stream in Node, `readable-stream` or `streamx`. */
interface SideState {
  readonly autoDestroy?: boolean;
  readonly emitClose?: boolean;
  readonly ending?: boolean;
  readonly ended?: boolean;
  readonly endEmitted?: boolean;
  readonly error?: unknown;
}

/** What readable and writable Node streams have in common. */
export interface NodeStream extends NodeEmitter {
  readonly destroyed?: boolean;
  /** Only in `streamx`, whose `destroyed` waits until it has closed. */
  readonly destroying?: boolean;
  readonly closed?: boolean;
  readonly errored?: unknown;
  readonly _readableState?: SideState | null;
  readonly _writableState?: SideState | null;
  /** Some writables have none, such as the one that `tar.extract` returns. */
  destroy?(error?: unknown): unknown;
}

export function isDestroyed(stream: NodeStream): boolean {
  return stream.destroying ?? stream.destroyed === true;
}

export function codeOf(error: unknown): unknown {
  return (error as { code?: unknown } | undefined)?.code;
}

/** The error of a stream that has failed, even if it has not emitted it yet. */
export function errorOf(stream: NodeStream): unknown {
  if (stream.errored) return stream.errored;
  const error = (stream._readableState ?? stream._writableState)?.error;
  // `streamx` sets this error when `destroy()` is called without one.
  if (codeOf(error) === "STREAM_DESTROYED") return;
  return error ?? undefined;
}

/** The `code` of Node's error for a stream that closed before its end. */
export const PREMATURE_CLOSE = "ERR_STREAM_PREMATURE_CLOSE";

/** A `pipeTo` that is writing to a stream. */
export interface Writing {
  readonly token: Token;
  /** Set by a reader that stopped early. The writer destroys the stream at its end. */
  mustDestroy: boolean;
}

export const writings: HiddenField<Writing> = /* @__PURE__ */ hiddenField();
