import { jest } from "bun:test";

export { test } from "bun:test";

export function fakeTimers() {
  jest.useFakeTimers();
  return {
    tick: (ms) => jest.advanceTimersByTime(ms),
    restore: () => jest.useRealTimers(),
  };
}
