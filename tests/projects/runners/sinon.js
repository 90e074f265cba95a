import sinon from "@sinonjs/fake-timers";

export { test } from "node:test";

export function fakeTimers() {
  // Node's runner needs `nextTick` to report.
  const clock = sinon.install({ toNotFake: ["nextTick"] });
  return { tick: clock.tick, restore: clock.uninstall };
}
