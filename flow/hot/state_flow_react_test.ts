import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { Window } from "happy-dom";
import { act, createElement, StrictMode, useSyncExternalStore } from "react";
import { createRoot } from "react-dom/client";
import {
  createScope,
  deriveState,
  flow,
  MutableStateFlow,
  type StateFlow,
  stateIn,
  whileSubscribed,
} from "@coldflow/flow";

/** Shows `state` in a real React root, for as long as `body` runs. */
async function mounted(
  state: StateFlow<string>,
  body: (text: () => string, renders: () => number) => Promise<void>,
): Promise<void> {
  const window = new Window();
  const globals = { window, IS_REACT_ACT_ENVIRONMENT: true };
  Object.assign(globalThis, globals);
  const container = window.document.createElement("div");
  const root = createRoot(container);
  let renders = 0;
  const View = (): string => {
    renders++;
    return useSyncExternalStore(state.subscribe, () => state.value);
  };
  try {
    await act(() =>
      root.render(createElement(StrictMode, null, createElement(View)))
    );
    await body(() => container.textContent, () => renders);
  } finally {
    await act(() => root.unmount());
    await window.happyDOM.close();
    for (const name in globals) Reflect.deleteProperty(globalThis, name);
  }
}

test("React renders a state again when it changes, and unsubscribes on unmount", async () => {
  const count = new MutableStateFlow(0);
  const parity = deriveState([count], (n) => n % 2 ? "odd" : "even");
  await mounted(parity, async (text, renders) => {
    assertEquals([text(), count.subscriptionCount.value], ["even", 1]);
    await act(() => void (count.value = 1));
    assertEquals(text(), "odd");
    const before = renders();
    await act(() => void (count.value = 3));
    assertEquals(renders(), before);
  });
  assertEquals(count.subscriptionCount.value, 0);
});

test("React runs the upstream of a whileSubscribed state only while it is mounted", async () => {
  await using app = createScope();
  const server = new MutableStateFlow("online");
  const status = flow<string>(({ emitAll }) => emitAll(server)).pipe(
    stateIn(app, { started: whileSubscribed(), initial: "unknown" }),
  );
  await mounted(status, async (text) => {
    await act(() => Promise.resolve());
    assertEquals([text(), server.subscriptionCount.value], ["online", 1]);
    await act(() => Promise.resolve(server.value = "away"));
    assertEquals(text(), "away");
  });
  assertEquals(server.subscriptionCount.value, 0);
});
