/** The recipes of `docs/ui_recipes.md`, with an unmount at every point. */
import { test } from "node:test";
import * as f from "@coldflow/flow";
import { runTest, testCancellation } from "@coldflow/flow/testing";
import { assertEquals } from "@std/assert";
import { get, type Readable, readonly } from "svelte/store";
import { effectScope, shallowRef } from "vue";
import { load, loadWith } from "./recipe.ts";

/** Mounts a component, and unmounts it at the cancellation. */
async function mountUntilCancelled(mount: () => () => void, ctx: f.Context) {
  ctx.signal.addEventListener("abort", mount());
  await f.delay(Infinity, ctx);
}

/**
 * One render of one component. The real React keeps its own references to the
 * timers, and so cannot run on the virtual clock. react_check.ts uses that one.
 */
function fakeReact() {
  let cleanup: () => void, isMounted: boolean;
  const React = {
    updates: 0,
    lateUpdates: 0,
    useMemo: (make: () => unknown) => make(),
    useRef: (current: unknown) => ({ current }),
    useState: (
      initial: unknown,
    ) => [initial, () => isMounted ? React.updates++ : React.lateUpdates++],
    useEffect: (effect: () => () => void) => cleanup = effect(),
    mount(component: () => unknown) {
      isMounted = true;
      component();
      return () => {
        isMounted = false;
        cleanup();
      };
    },
  };
  return React;
}

// In each test, work that goes on after the unmount would leave its timer.

test("React's useFlow sets no state after the unmount", async () => {
  const React = fakeReact();
  const { useFlow } = await loadWith({ React }, "use a flow in React");
  const component = () =>
    useFlow(() => f.range(0, 3).pipe(f.delayEach(10)), []);
  await testCancellation((ctx) =>
    mountUntilCancelled(() => React.mount(component), ctx)
  );
  assertEquals([React.updates > 0, React.lateUpdates], [true, 0]);
});

test("React's useLaunch takes no cancellation for a failure", async () => {
  const React = fakeReact();
  const { useLaunch } = await loadWith({ React }, "click in React");
  let saves = 0;
  const component = () => {
    const launch = useLaunch();
    for (const ms of [10, 20]) {
      launch((ctx: f.Context) => f.delay(ms, ctx).then(() => saves++));
    }
  };
  await testCancellation((ctx) =>
    mountUntilCancelled(() => React.mount(component), ctx)
  );
  assertEquals([saves > 0, React.updates, React.lateUpdates], [true, 0, 0]);
});

test("Vue's useFlow shows the latest value, until the unmount", async () => {
  const { useFlow } = await load("in Vue", "useFlow");
  const news = new f.MutableSharedFlow<string>();
  const component = effectScope();
  const { latest } = component.run(() => useFlow(() => news, "Loading"));
  await news.emit("Hello");
  assertEquals(latest.value, "Hello");

  component.stop();
  await f.yieldNow();
  assertEquals(news.subscriptionCount.value, 0);
});

test("Vue's useFlow stops the flow of each source, and shows no error", async () => {
  const { useFlow } = await load("in Vue", "useFlow");
  const seen = new Set();
  let state: { error: { value: unknown } };
  await testCancellation(async (ctx) => {
    const period = shallowRef(10);
    const component = effectScope();
    state = component.run(() =>
      useFlow(() => {
        const ms = period.value;
        return f.interval(ms).pipe(f.onEach(() => seen.add(ms)));
      })
    );
    ctx.signal.addEventListener("abort", () => component.stop());
    await f.delay(25, ctx);
    period.value = 15;
    await f.delay(Infinity, ctx);
  }, { runFor: 60, check: () => assertEquals(state.error.value, undefined) });
  assertEquals([...seen], [10, 15]);
});

test("the Svelte store runs only while it is shown, and keeps its value", async () => {
  const { headlineIn } = await load("in Svelte");
  await runTest(async (t) => {
    const headline: f.StateFlow<string> = headlineIn(t.background);
    const shown: string[] = [];
    const unmount = readonly(headline).subscribe((text) => shown.push(text));
    await t.advance(1500);
    unmount();
    await t.advance(5000);

    assertEquals([shown, get(headline)], [["Loading", "Story 0"], "Story 0"]);
  });
});

test("the Svelte store stops with its last subscriber, and is never offline for it", async () => {
  const { headlineIn } = await load("in Svelte");
  const shown = new Set();
  let headline: Readable<string>;
  await testCancellation((ctx) => {
    headline = readonly(headlineIn(f.createScope()));
    return mountUntilCancelled(
      () => headline.subscribe((text) => shown.add(text)),
      ctx,
    );
  }, {
    runFor: 2500,
    check: () => headline.subscribe((text) => shown.add(text))(),
  });
  assertEquals([...shown], ["Loading", "Story 0", "Story 1"]);
});
