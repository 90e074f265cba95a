import type { Census } from "./_census.ts";
import { Cell } from "./_state.ts";
import { StateFlow } from "./state_flow.ts";

/** Makes the read-only flow of a census's count. */
export function countFlow(census: Census): StateFlow<number> {
  const cell = new Cell(census.count);
  census.onCount = (count) => cell.write(count);
  return new StateFlow(cell);
}
