/** The fake timers of popular test runners, in the ways that users set them up. */
import process from "node:process";
import { mock } from "node:test";
import fakeTimers from "@sinonjs/fake-timers";

interface Fake {
  install(): { tick(ms: number): void } & Disposable;
  /** Whether `Date` or `performance` follows the timers. */
  fakesClock: boolean;
}

const START = 1_700_000_000_000;

function sinon(...clocks: ("Date" | "performance")[]): Fake {
  return {
    fakesClock: clocks.length > 0,
    install() {
      const clock = fakeTimers.install({
        now: START,
        toFake: ["setTimeout", "clearTimeout", ...clocks],
      });
      return { tick: clock.tick, [Symbol.dispose]: clock.uninstall };
    },
  };
}

function nodeTest(...clocks: "Date"[]): Fake {
  return {
    fakesClock: clocks.length > 0,
    install() {
      mock.timers.enable({ apis: ["setTimeout", ...clocks], now: START });
      return {
        tick: (ms) => mock.timers.tick(ms),
        [Symbol.dispose]: () => mock.timers.reset(),
      };
    },
  };
}

export const FAKE_TIMERS: Record<string, Fake> = {
  "sinon's timers alone": sinon(),
  "sinon's timers and Date": sinon("Date"),
  "sinon's timers and performance": sinon("performance"),
  "sinon's timers and both clocks": sinon("Date", "performance"),
  // Bun's `node:test` has no mock timers.
  ...!process.versions.bun && {
    "node:test's timers alone": nodeTest(),
    "node:test's timers and Date": nodeTest("Date"),
  },
};
