import { test } from "node:test";
import {
  concat,
  delay,
  flatMapLatest,
  flowOf,
  takeUntil,
  timer,
} from "@coldflow/flow";
import { assertEquals } from "@std/assert";
import { inFakeTime } from "../tests/support/harness.ts";
import { assertKeepsNoValues } from "../tests/support/leaks.ts";
import { burst, END, script, silent, watch } from "../tests/support/scripts.ts";

test("flatMapLatest() starts the newest flow after the cleanup of the one before", () =>
  inFakeTime(async () => {
    const source = script([[0, "a"], [25, "b"]]);
    const latest = source.pipe(
      flatMapLatest((id) =>
        script([[10, `${id}1`], [30, `${id}2`]], { cleanup: 50 })
      ),
    );
    assertEquals(await watch(latest), [[10, "a1"], [85, "b1"], [105, "b2"], [
      155,
      END,
    ]]);
    assertEquals(source.released, [0, 75]);
  }));

test("flatMapLatest() cancels the running flow when the source fails", () =>
  inFakeTime(async () => {
    const error = new Error("boom");
    const inner = script(burst(1, 2), { end: Infinity });
    const latest = script(burst(0), { end: 10, error }).pipe(
      flatMapLatest(() => inner),
    );
    assertEquals(await watch(latest, 100), [[0, 1], [100, 2], [200, error]]);
    assertEquals(inner.stopped, 10);
  }));

test("flatMapLatest() throws the failed cleanup of a superseded flow", () =>
  inFakeTime(async () => {
    const cleanupError = new Error("cleanup");
    const inner = [silent({ cleanup: 5, cleanupError }), silent()];
    assertEquals(
      await watch(flowOf(0, 1).pipe(flatMapLatest((n) => inner[n]))),
      [[5, cleanupError]],
    );
    assertEquals(inner[1].started, undefined);
  }));

test("flatMapLatest() can cancel its source while it waits for a cleanup", () =>
  inFakeTime(async () => {
    const source = script(burst(0, 1));
    const inner = [silent({ cleanup: 100 }), silent()];
    const latest = source.pipe(
      flatMapLatest((n) => inner[n]),
      takeUntil(timer(10)),
    );
    assertEquals(await watch(latest), [[100, END]]);
    assertEquals([source.stopped, inner[1].started], [10, undefined]);
  }));

test("flatMapLatest() does not start a flow that was superseded while it was made", () =>
  inFakeTime(async () => {
    const inner = [script(burst("old")), script(burst("new"))];
    const latest = flowOf(0, 1).pipe(
      flatMapLatest((n) => delay(10).then(() => inner[n])),
    );
    assertEquals(await watch(latest), [[20, "new"], [20, END]]);
    assertEquals(inner[0].started, undefined);
  }));

test("flatMapLatest() keeps nothing of the flows that it has cancelled", () =>
  assertKeepsNoValues((source, track) =>
    source.pipe(flatMapLatest((value, { signal }) => {
      track(signal);
      return track(concat(flowOf(value), timer(Infinity)));
    }))
  ));
