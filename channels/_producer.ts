import { checkOptionalFunction } from "../_core/check.ts";
import { tokenOf } from "../_core/context.ts";
import type { CancelListener } from "../_core/token.ts";
import type { Context, WaitOptions } from "../_core/types.ts";
import { waitFor } from "../_core/waiter.ts";
import type { Coroutine } from "../scope/_coroutine.ts";
import { sendEnds } from "./_registry.ts";
import {
  addCloseHandler,
  isClosedForSend,
  sendAsPromise,
  trySend,
} from "./_send.ts";
import { endWith, type SendEnd } from "./_send_end.ts";
import type { ProducerScope } from "./types.ts";

/**
 * Listens for a producer's cancellation. It also tells `dumpJobs` of a waiting
 * `send`, which has no context to be found by.
 */
class ProducerListener<T> implements CancelListener {
  readonly cancel: CancelListener["cancel"];
  readonly #sendEnd: SendEnd<T>;

  constructor(sendEnd: SendEnd<T>, cancel: CancelListener["cancel"]) {
    this.#sendEnd = sendEnd;
    this.cancel = cancel;
  }

  get waitingFor(): string | undefined {
    return this.#sendEnd.senders.isEmpty ? undefined : "send";
  }
}

/**
 * Starts `work` as the producer of `sendEnd`. Cancelling either one cancels the
 * other, and the channel closes when the work ends.
 */
export function startProducer<T>(
  coroutine: Coroutine,
  sendEnd: SendEnd<T>,
  work: () => unknown,
): void {
  const cancel = (reason: unknown): void => {
    // What a producer had buffered before it failed is still delivered.
    if (coroutine.failed) sendEnd.refuseSenders(reason);
    else sendEnd.cancel(reason);
  };
  sendEnd.owner = coroutine;
  if (coroutine.cancelled) cancel(coroutine.reason);
  else coroutine.addListener(new ProducerListener(sendEnd, cancel));
  // `produceIn` runs the producer of a `channelFlow` inside its own.
  const cancelOuter = sendEnd.onCancel;
  const cancelBoth = (reason: unknown): void => {
    cancelOuter?.(reason);
    coroutine.abort(reason);
  };
  sendEnd.onCancel = cancelBoth;
  coroutine.whenEnded(() =>
    sendEnd.close({ failed: coroutine.failed, cause: coroutine.error })
  );
  coroutine.start(work);
}

/**
 * Makes a producer's block that sends the values that `read` gives it. Closing
 * the channel cancels `read`, but a value that is already waiting for room is
 * still sent.
 */
export function forwardingProducer<T>(
  read: (send: (value: T) => Promise<void>, context: Context) => Promise<void>,
): (producer: ProducerScope<T>) => unknown {
  return ({ launch, onClose, send }) =>
    launch((reading) => {
      onClose(() => reading.cancel());
      return read((value) => send(value), reading);
    });
}

/** Makes the scope that a producer's block is given. */
export function toProducerScope<T>(
  coroutine: Coroutine,
  sendEnd: SendEnd<T>,
): ProducerScope<T> {
  const producer = Object.assign(coroutine.toScope(), {
    isClosedForSend: false,
    send: (value: T, options?: WaitOptions<null>): Promise<void> => {
      const token = tokenOf("send", options);
      coroutine.deadline?.tick();
      return sendAsPromise(
        sendEnd,
        value,
        coroutine.cancelled ? coroutine : token,
      );
    },
    trySend: (value: T) => trySend(sendEnd, value),
    close: (cause?: unknown) => sendEnd.close(endWith(cause)),
    onClose: (handler: (cause: unknown) => unknown) =>
      addCloseHandler(sendEnd, handler),
    awaitClose: (cleanup?: () => unknown): Promise<void> => {
      checkOptionalFunction("awaitClose", "cleanup", cleanup);
      const closed = waitFor(
        coroutine,
        "awaitClose",
        // A cancellation closes the channel too, but must reject this wait.
        (done) => sendEnd.whenClosed(() => coroutine.cancelled || done()),
      ).finally(cleanup);
      // The producer waits for the cleanup even if its block does not await it.
      coroutine.spawn(() => closed);
      return closed;
    },
  });
  sendEnds.set(producer, sendEnd as SendEnd<unknown>);
  return Object.defineProperty(producer, "isClosedForSend", {
    get: () => isClosedForSend(sendEnd),
  });
}
