import { noop } from "../../_core/step.ts";

/** Counts the subscribers of a hot flow, and reports each change. */
export class SubscriberCount {
  count = 0;
  /** Is called with every new count. */
  onCount: (count: number) => void = noop;
  /**
   * Is called with whether there are subscribers. The same answer may repeat.
   */
  onDemand: (wanted: boolean) => void = noop;

  join(): void {
    this.onCount(++this.count);
  }

  /** Call this after `join`, once the subscriber has the replayed values. */
  afterFirstValues(): void {
    this.onDemand(true);
    if (this.count === 0) this.onDemand(false);
  }

  leave(): void {
    this.onCount(--this.count);
    if (this.count === 0) this.onDemand(false);
  }
}
