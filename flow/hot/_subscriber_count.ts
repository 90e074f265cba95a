import { noop } from "../../_core/step.ts";

/** Counts the subscribers of a hot flow, for those who act on the number. */
export class SubscriberCount {
  count = 0;
  /** Is called with every new count. */
  onCount: (count: number) => void = noop;
  /** Is told whether anyone wants values, and may be told the same twice. */
  onDemand: (wanted: boolean) => void = noop;

  join(): void {
    this.onCount(++this.count);
  }

  /** Follows `join`, once the subscriber has been given the replayed values. */
  afterFirstValues(): void {
    this.onDemand(true);
    if (this.count === 0) this.onDemand(false);
  }

  leave(): void {
    this.onCount(--this.count);
    if (this.count === 0) this.onDemand(false);
  }
}
