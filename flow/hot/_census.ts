import { noop } from "../../_core/step.ts";

/** Counts the subscribers of a hot flow, for those who act on the number. */
export class Census {
  count = 0;
  /** Hears every change of the count. */
  onCount: (count: number) => void = noop;
  /** Hears whether values are wanted. It may hear the same answer twice. */
  onDemand: (wanted: boolean) => void = noop;

  join(): void {
    this.onCount(++this.count);
  }

  /** Follows `join` once the subscriber has been given what there is. */
  greeted(): void {
    this.onDemand(true);
    if (this.count === 0) this.onDemand(false);
  }

  leave(): void {
    this.onCount(--this.count);
    if (this.count === 0) this.onDemand(false);
  }
}
