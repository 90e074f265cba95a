import { badArgument } from "../../_core/check.ts";
import { yieldToEventLoop } from "../../_core/event_loop.ts";
import { noop } from "../../_core/step.ts";
import { has, isNodeEmitter, listen } from "../../flow/bridges/_shapes.ts";
import {
  crashedWith,
  type Disconnection,
  errorOfEvent,
  EXITED,
  exitedWith,
  hasExited,
  isPort,
  onWebTerminate,
  type Port,
  TERMINATED,
} from "../ports/_port.ts";

type WorkerPort = Port & {
  terminate(): unknown;
  ref?(): void;
  unref?(): void;
};

/** The life of a web or Node `Worker` that a pool owns. */
export class Thread {
  readonly port: WorkerPort;
  #keepsProcessAlive = true;
  #hasExited = false;
  #onExit = noop;

  /** `onDeath` is called, perhaps more than once, when the worker fails or ends. */
  constructor(worker: unknown, onDeath: (reason: Disconnection) => void) {
    if (!isPort(worker) || !has(worker, "terminate")) {
      badArgument("start a worker", "the result of spawn", "a Worker", worker);
    }
    if (hasExited(worker)) {
      throw new Error(`Cannot start a worker: ${EXITED.why}; spawn a new one`);
    }
    this.port = worker as WorkerPort;
    const onExit = (code: unknown): void => {
      this.#hasExited = true;
      this.#onExit();
      onDeath(code === undefined ? EXITED : exitedWith(code));
    };
    // These listeners stay, as an error that nobody hears would end the process.
    listen(worker, {
      exit: onExit,
      close: (event) => onExit((event as { code?: number } | undefined)?.code),
      error(event) {
        if (isNodeEmitter(worker)) return onDeath(crashedWith(event));
        (event as Event).preventDefault();
        onDeath(crashedWith(errorOfEvent(event)));
      },
    });
    onWebTerminate(worker, () => onDeath(TERMINATED));
  }

  /** Has no effect where the runtime has no `unref`. */
  keepProcessAlive(isNeeded: boolean): void {
    if (isNeeded === this.#keepsProcessAlive) return;
    this.#keepsProcessAlive = isNeeded;
    if (isNeeded) this.port.ref?.();
    else this.port.unref?.();
  }

  /** Ends the worker, and waits for that where the runtime reports it. */
  async terminate(): Promise<void> {
    const { port } = this;
    this.keepProcessAlive(true);
    // A web worker's `terminate()` drops the messages that have not been read yet.
    await yieldToEventLoop(undefined);
    if (this.#hasExited) return;
    const exit = new Promise<void>((resolve) => this.#onExit = resolve);
    const terminating = port.terminate();
    // Bun's web workers have a `threadId`, and a `close` event.
    await (terminating ?? (port.threadId === undefined ? undefined : exit));
  }
}
