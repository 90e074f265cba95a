import { Cell } from "./_state.ts";
import type { SubscriberCount } from "./_subscriber_count.ts";
import { StateFlow } from "./state_flow.ts";

/** Makes the read-only flow of the number of subscribers. */
export function countFlow(subscribers: SubscriberCount): StateFlow<number> {
  const cell = new Cell(subscribers.count);
  subscribers.onCount = cell.write.bind(cell);
  return new StateFlow("subscriptionCount", cell);
}
