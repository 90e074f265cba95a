import { checkFunction } from "../_core/check.ts";
import { TokenContext, tokenOf } from "../_core/context.ts";
import { Permits } from "../_core/permits.ts";
import { refuseWait } from "../_core/refusal.ts";
import { isThenable, toPromise } from "../_core/step.ts";
import { runTerminal } from "../_core/task.ts";
import { Token } from "../_core/token.ts";
import type { Awaitable, Context, WaitOptions } from "../_core/types.ts";

type CriticalSection<T> = (context: Context) => Awaitable<T>;

/** What a semaphore and a mutex share. `name` is the method that was called. */
export class Lock extends Permits {
  /** Serves every block that has no signal, as it can never be aborted. */
  #sharedContext: Context | undefined;
  readonly #overReleaseMessage: string;

  /** `overReleaseMessage` is the message for a release too many. */
  constructor(count: number, waitingFor: string, overReleaseMessage: string) {
    super(count, waitingFor);
    this.#overReleaseMessage = overReleaseMessage;
  }

  acquire(name: string, options: WaitOptions | undefined): Promise<void> {
    const token = tokenOf(name, options);
    if (token?.cancelled) return refuseWait(token);
    return toPromise(() => this.take(token));
  }

  checkedRelease(): void {
    if (this.held === 0) throw new Error(this.#overReleaseMessage);
    this.release();
  }

  withPermit<T>(
    name: string,
    block: CriticalSection<T>,
    options: WaitOptions | undefined,
  ): Promise<T> {
    checkFunction(name, "block", block);
    const token = tokenOf(name, options);
    return token
      ? runTerminal(
        name,
        token,
        (task) => this.#hold(block, task.context, task),
      )
      : this.#hold(
        block,
        this.#sharedContext ??= new TokenContext(new Token()),
      );
  }

  // Not `async`: a suspended function for each wait makes a long line slow.
  #hold<T>(
    block: CriticalSection<T>,
    context: Context,
    token?: Token,
  ): Promise<T> {
    const use = (): Promise<T> => this.#use(block, context, token);
    return this.take(token)?.then(use) ?? use();
  }

  async #use<T>(
    block: CriticalSection<T>,
    context: Context,
    token?: Token,
  ): Promise<T> {
    try {
      token?.throwIfCancelled();
      const result = block(context);
      return isThenable(result) ? await result : result;
    } finally {
      this.checkedRelease();
    }
  }
}
