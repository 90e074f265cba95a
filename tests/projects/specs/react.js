/** `StrictMode` runs each effect, cleans it up, and runs it again. */
import { expect, test } from "vitest";
import {
  act,
  createElement,
  StrictMode,
  useEffect,
  useState,
  useSyncExternalStore,
} from "react";
import { createRoot } from "react-dom/client";
import {
  Channel,
  createScope,
  flow,
  MutableStateFlow,
  receiveAsFlow,
  stateIn,
  whileSubscribed,
} from "@coldflow/flow";
import { runTest } from "@coldflow/flow/testing";

globalThis.IS_REACT_ACT_ENVIRONMENT = true;

async function mount(View) {
  const container = document.createElement("div");
  const root = createRoot(container);
  await act(() =>
    root.render(createElement(StrictMode, null, createElement(View)))
  );
  return {
    text: () => container.textContent,
    unmount: () => act(() => root.unmount()),
  };
}

test("an effect's scope collects each value once, until the unmount", async () => {
  const inbox = new Channel({ capacity: 2 });
  let effects = 0;
  const view = await mount(() => {
    const [text, setText] = useState("");
    useEffect(() => {
      effects++;
      const owner = createScope();
      const append = (letter) => setText((text) => text + letter);
      owner.launch((ctx) => receiveAsFlow(inbox).collect(append, ctx));
      return () => owner.cancel();
    }, []);
    return text;
  });
  await act(() => inbox.send("a"));
  await act(() => inbox.send("b"));
  expect([effects, view.text()]).toEqual([2, "ab"]);
  await view.unmount();
  await inbox.send("c");
  expect(await inbox.receive()).toBe("c");
});

test("a whileSubscribed state starts its upstream once, and stops it after the unmount", () =>
  runTest(async (t) => {
    const server = new MutableStateFlow("online");
    let starts = 0;
    const status = flow(({ emitAll }) => {
      starts++;
      return emitAll(server);
    }).pipe(stateIn(t.background, {
      started: whileSubscribed({ stopTimeout: 100 }),
      initial: "unknown",
    }));
    const view = await mount(() =>
      useSyncExternalStore(status.subscribe, () => status.value)
    );
    await act(() => Promise.resolve(server.value = "away"));
    expect([starts, view.text()]).toEqual([1, "away"]);
    await view.unmount();
    await t.advance(100);
    expect(server.subscriptionCount.value).toBe(0);
  }));
