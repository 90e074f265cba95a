import { jest } from "@jest/globals";

export const { test } = globalThis;

export function fakeTimers() {
  jest.useFakeTimers();
  return { tick: jest.advanceTimersByTime, restore: jest.useRealTimers };
}
