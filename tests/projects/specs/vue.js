/** The library's objects inside Vue's proxies. */
import { expect, test } from "vitest";
import { createApp, h, nextTick, onUnmounted, reactive, ref } from "vue";
import {
  Channel,
  createScope,
  delay,
  deriveState,
  flowOf,
  map,
  MutableStateFlow,
  toArray,
} from "@coldflow/flow";

const HOLDERS = {
  "reactive(it)": reactive,
  "reactive({ it })": (it) => reactive({ it }).it,
  "ref(it)": (it) => ref(it).value,
  "ref([it])": (it) => ref([it]).value[0],
};

for (const [name, hold] of Object.entries(HOLDERS)) {
  test(`a state flow works in ${name}`, () => {
    const count = hold(new MutableStateFlow(1));
    const double = hold(deriveState([count], (n) => n * 2));
    const seen = [];
    const unsubscribe = double.subscribe((n) => seen.push(n));
    count.value = 2;
    unsubscribe();
    expect([count.value, seen]).toEqual([2, [2, 4]]);
  });

  test(`a flow and a channel work in ${name}`, async () => {
    const channel = hold(new Channel({ capacity: 1 }));
    await channel.send(1);
    const source = hold(flowOf(await channel.receive(), 2));
    expect(await source.pipe(map((n) => -n), toArray())).toEqual([-1, -2]);
  });

  test(`a scope and a job work in ${name}`, async () => {
    const app = hold(createScope());
    const quick = hold(app.launch(() => "done"));
    const endless = hold(app.launch((ctx) => delay(Infinity, ctx)));
    expect(await quick.result()).toBe("done");
    const waiting = delay(Infinity, app).catch((reason) => reason);
    app.cancel("stop");
    await endless.join();
    expect([endless.status, await waiting]).toEqual(["cancelled", "stop"]);
  });
}

test("a component shows a state flow that it gets as a prop", async () => {
  const count = new MutableStateFlow(0);
  const container = document.createElement("div");
  const app = createApp({
    props: ["state"],
    setup({ state }) {
      const shown = ref();
      onUnmounted(state.subscribe((value) => shown.value = value));
      return () => h("p", shown.value);
    },
  }, { state: count });
  app.mount(container);
  count.value = 1;
  await nextTick();
  expect(container.textContent).toBe("1");
  app.unmount();
  expect(count.subscriptionCount.value).toBe(0);
});
