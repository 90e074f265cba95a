import { mock } from "node:test";

export { test } from "node:test";

export function fakeTimers() {
  mock.timers.enable();
  return {
    tick: (ms) => mock.timers.tick(ms),
    restore: () => mock.timers.reset(),
  };
}
