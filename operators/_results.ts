import type { Group } from "../_core/group.ts";
import { captureContext } from "../_core/host.ts";
import { NONE } from "../_core/none.ts";
import { Ring } from "../_core/ring.ts";
import { noop, toStep } from "../_core/step.ts";
import type { Outlet } from "./_outlet.ts";

/** Where the result of one call will stand. */
export interface Place<R> {
  result: R | typeof NONE;
}

/**
 * The results of concurrent calls, on their way to the collector. Each gets
 * there or to `onUndelivered`, exactly once.
 */
export class Results<R> {
  /** Called as the collector takes a result. */
  onTaken: () => void = noop;
  /** In the order of delivery: as the calls started, or as they finished. */
  readonly #line = new Ring<Place<R>>();
  readonly #outlet: Outlet<R>;
  readonly #group: Group;
  readonly #isOrdered: boolean;
  readonly #undeliver: (result: R) => void = noop;
  #isFlushing = false;

  constructor(
    outlet: Outlet<R>,
    group: Group,
    isOrdered: boolean,
    onUndelivered: ((result: R) => unknown) | undefined,
  ) {
    this.#outlet = outlet;
    this.#group = group;
    this.#isOrdered = isOrdered;
    outlet.onFree = () => this.#flush();
    if (!onUndelivered) return;
    // Whoever aborts has another async context.
    const inContext = captureContext();
    this.#undeliver = (result) =>
      group.spawn(() => toStep(inContext(() => onUndelivered(result))));
    // At once, as a call that is being waited for may need what a result holds.
    outlet.onClosed = () => this.#sweep();
    group.listen({ cancel: outlet.onClosed });
  }

  reserve(): Place<R> {
    const place: Place<R> = { result: NONE };
    if (this.#isOrdered) this.#line.push(place);
    return place;
  }

  /** `onFilled` is called once the result is in line, and before it is taken. */
  fill(place: Place<R>, result: R, onFilled?: () => void): void {
    // What an aborted call returns may be cut short.
    if (this.#group.cancelled) return this.#undeliver(result);
    place.result = result;
    if (!this.#isOrdered) this.#line.push(place);
    onFilled?.();
    this.#flush();
  }

  #flush(): void {
    if (this.#isFlushing) return;
    this.#isFlushing = true;
    const line = this.#line;
    const outlet = this.#outlet;
    while (
      !outlet.busy && !outlet.isClosed && line.size > 0 &&
      line.at(0).result !== NONE
    ) {
      outlet.push(line.shift().result as R);
      this.onTaken();
    }
    this.#isFlushing = false;
    if (outlet.isClosed) outlet.onClosed();
  }

  /** After a cancellation, gives up all results but those ready and next in line. */
  #sweep(): void {
    let isCut = this.#outlet.isClosed;
    for (const place of this.#line.toArray()) {
      const { result } = place;
      isCut ||= result === NONE;
      if (!isCut || result === NONE) continue;
      place.result = NONE;
      this.#undeliver(result);
    }
  }
}
