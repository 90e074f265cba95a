/** Users' code that names, implements or wraps the library's types. */
import {
  Channel,
  type Job,
  type PipeToOptions,
  produce,
  type ProducerScope,
  type ReceiveChannel,
  type Scope,
  scope,
  type ScopeOptions,
  type SelectOptions,
  type SendChannel,
  type WaitOptions,
  type WithRetryOptions,
} from "@coldflow/flow";

declare function listen(signal: AbortSignal | undefined): Promise<void>;
declare const app: Scope;

// Options of the user's own functions have no `null` to deal with.
export const wait = (
  options:
    | WaitOptions
    | ScopeOptions
    | SelectOptions
    | PipeToOptions
    | WithRetryOptions,
) => listen(options.signal);
export const run = (options: ScopeOptions) => scope(() => {}, options);

export class Logged extends Channel<number> {
  override send(_value: number, options?: WaitOptions): Promise<void> {
    return listen(options?.signal);
  }
}

export class Outbox implements Pick<SendChannel<number>, "send"> {
  send = (_value: number, options?: WaitOptions) => listen(options?.signal);
}

// Members that may be destructured can still be written as methods, with
// narrower parameters. They can also be bound and replaced.
export class Producer
  implements Pick<ProducerScope<number>, "send" | "launch" | "cancel"> {
  send(_value: number, options?: WaitOptions): Promise<void> {
    return listen(options?.signal);
  }
  launch<T>(block: (scope: Scope) => T | PromiseLike<T>): Job<T> {
    return app.launch(block);
  }
  cancel(reason?: Error): void {
    app.cancel(reason);
  }
}
app.launch = app.launch.bind(app);
app.cancel.call(app);

// A variable that starts with the channel of `produce` takes any other.
declare function sieve(numbers: ReceiveChannel<number>): ReceiveChannel<number>;
let candidates = produce<number>(app, () => {});
candidates = sieve(candidates);
