import { test } from "node:test";
import { assert, assertEquals } from "@std/assert";
import * as f from "@coldflow/flow";
import { inFakeTime } from "../../tests/support/harness.ts";
import { withStorage } from "../../tests/support/storage.ts";

test("each collector of one upstream has its own context, and shareIn's upstream its owner's", () =>
  withStorage((storage) =>
    inFakeTime(async () => {
      await using scope = f.createScope();
      const here = f.map(() => storage.getStore());
      const upstream = f.timer(1).pipe(here);
      const shared = storage.run("owner", () => [
        upstream.pipe(f.share()),
        upstream.pipe(f.shareIn(scope, { started: "lazily" })),
        upstream.pipe(f.shareIn(scope, { started: f.whileSubscribed() })),
        upstream.pipe(
          f.stateIn(scope, { started: "lazily", initial: 0 }),
          f.drop(1),
        ),
      ]);
      const seen = await Promise.all(shared.flatMap((source) =>
        ["a", "b"].map((name) =>
          storage.run(name, () =>
            source.pipe(
              f.map((it) => `${it} to ${storage.getStore()}`),
              f.first(),
            ))
        )
      ));

      const owned = ["owner to a", "owner to b"];
      assertEquals(seen, ["a to a", "a to b", ...owned, ...owned, ...owned]);
    })
  ));

test("a collector of events runs in its own context, and still inside the dispatch", () =>
  withStorage(async (storage) => {
    const target = new EventTarget();
    const event = new Event("x", { cancelable: true });
    const seen = storage.run("own", () =>
      f.fromEvent(target, "x").pipe(
        f.onEach((it) => it.preventDefault()),
        f.map(() => storage.getStore()),
        f.first(),
      ));
    storage.run("publisher", () => target.dispatchEvent(event));

    assert(event.defaultPrevented);
    assertEquals(await seen, "own");
  }));

test("a state's listener and a channel's onClose run where they were added", () =>
  withStorage((storage) => {
    const [state, channel] = [new f.MutableStateFlow(0), new f.Channel()];
    const seen: unknown[] = [];
    const note = () => void seen.push(storage.getStore());
    storage.run("own", () => [state.subscribe(note), channel.onClose(note)]);
    storage.run("writer", () => [state.value = 1, channel.close()]);

    assertEquals(seen, ["own", "own", "own"]);
  }));

test("a block passes a context down by entering it around emit, and not sideways", () =>
  withStorage(async (storage) => {
    const here = f.map(() => storage.getStore());
    const traced = f.flow(async ({ emit }) => {
      for (const span of ["x", "y"]) await storage.run(span, () => emit(0));
    });
    const later = f.onEach(() => Promise.resolve());
    await storage.run("own", async () => {
      assertEquals(await traced.pipe(later, here, f.toArray()), ["x", "y"]);
      const beside = f.range(0, 2).pipe(here);
      assertEquals(await f.zip(beside, traced).pipe(f.toArray()), [["own", 0], [
        "own",
        0,
      ]]);
      assertEquals(await f.zip(traced, beside).pipe(f.toArray()), [[0, "own"], [
        0,
        "own",
      ]]);
    });
  }));
