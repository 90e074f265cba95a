/** A worker whose requests collect hot flows that another request publishes to. */
import { AsyncLocalStorage } from "node:async_hooks";
import { EventEmitter } from "node:events";
import * as f from "@coldflow/flow";

const storage = new AsyncLocalStorage();
const shared = new f.MutableSharedFlow({ extraBuffer: 1 });
const state = new f.MutableStateFlow(0);
let told = 0;
const emitter = new EventEmitter();

function listen() {
  const local = new EventTarget();
  const heard = [
    shared,
    state.pipe(f.drop(1)),
    f.fromEvent(emitter, "x"),
    f.fromEvent(local, "x"),
  ].map((source) => source.pipe(f.map(() => storage.getStore()), f.first()));
  storage.run("publisher", () => local.dispatchEvent(new Event("x")));
  // A listener is synchronous, so another request calls it where it stands.
  state.subscribe((value) => told += value);
  // Without a timer, workerd takes a request that waits for another for a hang.
  const alive = setInterval(() => {}, 5);
  const all = Promise.all(heard).finally(() => clearInterval(alive));
  return f.concat(
    f.flowOf("listening"),
    f.from(all.then((names) => ` ${names.join(" ")}`)),
  );
}

export default {
  fetch(request) {
    const { pathname } = new URL(request.url);
    return storage.run(pathname, () => {
      if (pathname === "/publish") {
        shared.tryEmit(1);
        state.value = 1;
        emitter.emit("x");
        return new Response(`told ${told}`);
      }
      const encoder = new TextEncoder();
      return new Response(
        listen().pipe(
          f.map((text) => encoder.encode(text)),
          f.toReadableStream(),
        ),
      );
    });
  },
};
