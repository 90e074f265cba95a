import { guardDepth } from "./depth.ts";
import { Cancellation } from "./failure.ts";
import { type Link, List } from "./list.ts";
import { after, attempt, noop, type Step } from "./step.ts";
import { Task } from "./task.ts";
import type { Token } from "./token.ts";

/**
 * A task that runs several pieces of work at once. A failure of one cancels the
 * others, and the group ends only when all of them have.
 */
export class Group extends Task {
  /** Whether `stop` was called before any failure. */
  stopped = false;
  /** Whether `failFromCollector` was called. The collector takes no more values. */
  collectorThrew = false;
  #active = 0;
  #onIdle: List<() => void> | undefined;

  /** Cancels the work, and has it end by throwing `reason`. */
  stop(reason: unknown): void {
    if (!this.failed && !this.stopped) {
      this.stopped = true;
      this.error = reason;
    }
    this.cancel(reason);
  }

  // Concurrent work may reject a shared promise with the reason. Whoever else
  // awaits that promise must not take it for a stop of their own.
  protected override reasonFor(error: unknown): unknown {
    return error instanceof Cancellation
      ? new Cancellation(error.message, error.cause)
      : super.reasonFor(error);
  }

  override failFromCollector(error: unknown): void {
    this.collectorThrew = true;
    super.failFromCollector(error);
  }

  override throwIfFailed(): void {
    if (this.stopped) throw this.error;
    super.throwIfFailed();
  }

  /** Keeps the group from ending until the matching `leave`. */
  enter(): void {
    this.#active++;
  }

  leave(): void {
    this.#active--;
    for (let next; this.#active === 0 && (next = this.#onIdle?.shift());) {
      next();
    }
  }

  /**
   * Starts `work` at once, and calls `onEnd` however it ends. Work that can be
   * cancelled alone passes its own `token`, a child of this group.
   */
  spawn(work: () => Step, onEnd: () => void = noop, token: Token = this): void {
    const end = (): void => {
      onEnd();
      this.leave();
    };
    this.enter();
    attempt(() => guardDepth(work), end, (error) => {
      if (!token.isCancellation(error)) this.fail(error);
      end();
    });
  }

  /** Calls `action` once, as soon as no work is running. */
  whenIdle(action: () => void): Link<() => void> | undefined {
    if (this.#active > 0) return (this.#onIdle ??= new List()).add(action);
    action();
  }

  /** Waits until no work is running. */
  idle(): Step {
    if (this.#active > 0) {
      return new Promise((resolve) => this.whenIdle(resolve));
    }
  }

  /** Waits for all work, and then throws if the group failed or was stopped. */
  join(): Step {
    return after(this.idle(), () => this.finish());
  }
}

/** Runs `body` in a new group, and waits for it and for all that it spawns. */
export function withGroup(parent: Token, body: (group: Group) => Step): Step {
  const group = new Group(parent);
  group.spawn(() => body(group));
  return group.join();
}
