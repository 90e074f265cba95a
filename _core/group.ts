import { nest } from "./depth.ts";
import { type Link, List } from "./list.ts";
import { after, attempt, noop, type Step } from "./step.ts";
import { Task } from "./task.ts";
import type { Token } from "./token.ts";

/** A task with concurrent parts: one failure cancels all, and all are joined. */
export class Group extends Task {
  stopped = false;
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

  override rethrow(): void {
    if (this.stopped) throw this.error;
    super.rethrow();
  }

  /** Holds the group open until the matching `leave`. */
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
   * cancelled alone names its own `token`, a child of this group.
   */
  spawn(work: () => Step, onEnd: () => void = noop, token: Token = this): void {
    const end = (): void => {
      onEnd();
      this.leave();
    };
    this.enter();
    attempt(() => nest(work), end, (error) => {
      if (!token.explains(error)) this.fail(error);
      end();
    });
  }

  /** Calls `action` once, as soon as no part is running. */
  whenIdle(action: () => void): Link<() => void> | undefined {
    if (this.#active > 0) return (this.#onIdle ??= new List()).add(action);
    action();
  }

  /** Waits until no part is running. */
  idle(): Step {
    if (this.#active > 0) {
      return new Promise((resolve) => this.whenIdle(resolve));
    }
  }

  /** Waits for every part, then ends as the task did. */
  join(): Step {
    return after(this.idle(), () => this.finish());
  }
}

/** Runs `body` as the first part of a new group, and joins the group. */
export function withGroup(parent: Token, body: (group: Group) => Step): Step {
  const group = new Group(parent);
  group.spawn(() => body(group));
  return group.join();
}
