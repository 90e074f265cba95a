import { checkOptionalFunction } from "../_core/check.ts";
import { tokenOf } from "../_core/context.ts";
import type { Listener } from "../_core/token.ts";
import type { Context, WaitOptions } from "../_core/types.ts";
import { waitFor } from "../_core/waiter.ts";
import type { Coroutine } from "../scope/_coroutine.ts";
import type { Inlet } from "./_inlet.ts";
import { inlets, Sending, sendTo } from "./_sending.ts";
import type { ProducerScope } from "./types.ts";

/** Shows a producer's `send`, which takes no context, as what it waits for. */
class ProducerListener<T> implements Listener {
  readonly cancel: Listener["cancel"];
  readonly #inlet: Inlet<T>;

  constructor(inlet: Inlet<T>, cancel: Listener["cancel"]) {
    this.#inlet = inlet;
    this.cancel = cancel;
  }

  get what(): string | undefined {
    return this.#inlet.senders.isEmpty ? undefined : "send";
  }
}

/**
 * Starts `work` as the producer of `inlet`, and ties the two together:
 * cancelling either cancels the other, and the work's end closes the channel.
 */
export function startProducer<T>(
  coroutine: Coroutine,
  inlet: Inlet<T>,
  work: () => unknown,
): void {
  const cancel = (reason: unknown): void => {
    // What a producer had buffered before it failed is still delivered.
    if (coroutine.failed) inlet.refuseSenders(reason);
    else inlet.cancel(reason);
  };
  if (coroutine.cancelled) cancel(coroutine.reason);
  else coroutine.listen(new ProducerListener(inlet, cancel));
  // `produceIn` runs the producer of a `channelFlow` inside its own.
  const cancelOuter = inlet.onCancel;
  inlet.onCancel = (reason) => {
    cancelOuter?.(reason);
    coroutine.abort(reason);
  };
  coroutine.whenEnded(() =>
    inlet.close({ failed: coroutine.failed, cause: coroutine.error })
  );
  coroutine.start(work);
}

/**
 * A producer's block that sends on what `read` gives. A close from outside
 * cancels the reading, but a value that already waits for room is still sent.
 */
export function forwarding<T>(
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
  inlet: Inlet<T>,
): ProducerScope<T> {
  const channel = new Sending(inlet);
  const producer = Object.assign(coroutine.toScope(), {
    isClosedForSend: false,
    send: (value: T, options?: WaitOptions): Promise<void> => {
      const token = tokenOf("send", options);
      return sendTo(inlet, value, coroutine.cancelled ? coroutine : token);
    },
    trySend: channel.trySend.bind(channel),
    close: channel.close.bind(channel),
    onClose: channel.onClose.bind(channel),
    awaitClose: (cleanup?: () => unknown): Promise<void> => {
      checkOptionalFunction("awaitClose", "cleanup", cleanup);
      const closed = waitFor(
        coroutine,
        "awaitClose",
        // A cancellation closes the channel too, but must reject this wait.
        (done) => inlet.whenClosed(() => coroutine.cancelled || done()),
      ).finally(cleanup);
      // The cleanup is waited for even if the block forgets to.
      coroutine.spawn(() => closed);
      return closed;
    },
  });
  inlets.set(producer, inlet as Inlet<unknown>);
  return Object.defineProperty(producer, "isClosedForSend", {
    get: () => channel.isClosedForSend,
  });
}
