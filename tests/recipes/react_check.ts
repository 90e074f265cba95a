/** The recipes for React, under `StrictMode` and on a server. */
import { test } from "node:test";
import * as f from "@coldflow/flow";
import { assertEquals } from "@std/assert";
import { Window } from "happy-dom";
import {
  act,
  Component,
  createElement as h,
  StrictMode,
  useEffect,
  useLayoutEffect,
} from "react";
import { createRoot } from "react-dom/client";
import { renderToString } from "react-dom/server";
import { load } from "./recipe.ts";

const { useFlow } = await load("use a flow in React");
const { useStateFlow } = await load("state flow in React");
const { useLaunch } = await load("click in React");

const window = new Window();
Object.assign(globalThis, { window, IS_REACT_ACT_ENVIRONMENT: true });

/** Does something, and lets React and the flows react to it. */
const step = (action) =>
  act(async () => {
    await action();
    await f.yieldNow();
  });

async function mount(view) {
  const element = window.document.createElement("div");
  const root = createRoot(element, { onCaughtError() {} });
  const show = (view) => step(() => root.render(h(StrictMode, null, view)));
  await show(view);
  return { element, show, unmount: () => step(() => root.unmount()) };
}

function Status({ source, renders = [] }) {
  const { status, value, error } = useFlow(() => source, [source]);
  const text = [status, value, error?.message].filter(Boolean).join(" ");
  renders.push(text);
  return text;
}

test("useFlow gives each status, and keeps the last value", async () => {
  const endings = [[undefined, "completed a"], [
    new Error("Lost"),
    "failed a Lost",
  ]];
  for (const [cause, expected] of endings) {
    const channel = new f.Channel();
    const { element, unmount } = await mount(
      h(Status, { source: f.receiveAsFlow(channel) }),
    );
    assertEquals(element.textContent, "loading");
    await step(() => channel.send("a"));
    assertEquals(element.textContent, "active a");
    await step(() => cause ? channel.close(cause) : channel.close());
    assertEquals(element.textContent, expected);
    await unmount();
  }
});

test("useFlow never shows one user's data for another", async () => {
  const [ada, grace] = [new f.MutableSharedFlow(), new f.MutableSharedFlow()];
  const counts = () => [ada, grace].map((it) => it.subscriptionCount.value);
  const view = await mount(h(Status, { source: ada }));
  await step(() => ada.emit("Ada"));
  assertEquals([view.element.textContent, counts()], ["active Ada", [1, 0]]);

  const renders = [];
  await view.show(h(Status, { source: grace, renders }));
  assertEquals(counts(), [0, 1]);
  await view.show(h(Status, { source: ada, renders }));
  assertEquals(new Set(renders), new Set(["loading"]));

  await view.unmount();
  assertEquals(counts(), [0, 0]);
});

test("useFlow starts no new run for a new flow with the same deps", async () => {
  let runs = 0;
  const View = () => useFlow(() => (runs++, f.flowOf(1, 2)), []).value;
  const view = await mount(h(View));
  await view.show(h(View));
  assertEquals([view.element.textContent, runs], ["2", 2]); // twice in StrictMode
  await view.unmount();
});

test("both hooks render on a server, and collect nothing there", async () => {
  const state = new f.MutableStateFlow("online");
  const View = () => useStateFlow(state);
  assertEquals(renderToString(h(View)), "online");
  assertEquals(renderToString(h(Status, { source: state })), "loading");
  assertEquals(state.subscriptionCount.value, 0);

  const view = await mount(h(View));
  await step(() => state.value = "away");
  assertEquals(view.element.textContent, "away");
  await view.unmount();
  assertEquals(state.subscriptionCount.value, 0);
});

function Button({ work, onRender }) {
  const launch = useLaunch();
  onRender?.(launch);
  return h("button", { onClick: () => launch(work) });
}

const click = ({ element }) =>
  step(() => element.querySelector("button").click());

test("each click starts the work once, and the unmount cancels it", async () => {
  let running = 0, launch;
  const work = (ctx) => {
    running++;
    return f.delay(Infinity, ctx).finally(() => running--);
  };
  const view = await mount(h(Button, { work, onRender: (it) => launch = it }));
  await click(view);
  await click(view);
  assertEquals(running, 2);
  await view.unmount();
  launch(work);
  assertEquals(running, 0);
});

for (
  const [name, useMountEffect] of Object.entries({ useEffect, useLayoutEffect })
) {
  test(`work that a child launches in ${name} runs once, until the unmount`, async () => {
    let running = 0;
    const work = (ctx) => {
      running++;
      return f.delay(Infinity, ctx).finally(() => running--);
    };
    function Child({ launch }) {
      useMountEffect(() => launch(work), [launch]);
      return null;
    }
    const Parent = () => h(Child, { launch: useLaunch() });

    const view = await mount(h(Parent));
    assertEquals(running, 1);
    await view.show(h(Parent));
    assertEquals(running, 1);
    await view.unmount();
    assertEquals(running, 0);
  });
}

test("a failure of that work reaches the error boundary", async () => {
  class Boundary extends Component {
    static getDerivedStateFromError = (error) => ({ error });
    render() {
      return this.state?.error.message ?? this.props.children;
    }
  }
  const work = () => Promise.reject(new Error("Not saved"));
  const view = await mount(h(Boundary, null, h(Button, { work })));
  await click(view);
  assertEquals(view.element.textContent, "Not saved");
  await view.unmount();
});
