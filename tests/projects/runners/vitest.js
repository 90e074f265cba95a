import { vi } from "vitest";

export { test } from "vitest";

export function fakeTimers() {
  vi.useFakeTimers();
  return { tick: vi.advanceTimersByTime, restore: vi.useRealTimers };
}
