const events = (body: string) =>
  `callbackFlow(({ trySend, close }) => { ${body} })`;
const clicks = events("target.on('click', (e) => trySend(e));");
const lostClicks = events("target.on('click', (e) => ▸trySend(e));");

export default `
const channel = new Channel(); ▸channel.trySend(1);
const channel = new Channel({ capacity: 1 }); channel.trySend(1); ▸channel.trySend(2);
const channel = new Channel({ capacity: 9 }); for (const it of all) ▸channel.trySend(it);
const channel = new Channel({ capacity: 3 }); for (const it of [1, 2, 3]) channel.trySend(it); ▸channel.trySend(4);
const channel = new Channel({ capacity: 9 }); onEach((it) => ▸channel.trySend(it));
const channel = new Channel({ capacity: 9 }); export const offer = (it) => channel.trySend(it);
const channel = new Channel({ capacity: all.length }); for (const it of all) channel.trySend(it);
const channel = new Channel({ capacity: Infinity }); on("a", () => channel.trySend(1));
const channel = new Channel({ capacity: 1, overflow: "dropOldest" }); on("a", () => channel.trySend(1));
const channel = new Channel(options); channel.trySend(1);
const channel = new Channel(); void channel.trySend(1); if (channel.trySend(2).state === "full") log();
const wake = new Channel({ capacity: 1 }); on("a", () => wake.trySend(undefined));
import { callbackFlow } from "@coldflow/flow"; export const all = ${
  events("consume(▸trySend);")
};
const mailbox = actor(app, work); ▸mailbox.trySend(1);
produce(app, ({ trySend }) => { ▸trySend(1); });
produce(app, ({ trySend }) => { on("a", trySend); }, { capacity: Infinity });
const feed = new Broadcast({ conflated: true }); on("a", () => feed.trySend(1));
const events = new MutableSharedFlow(); ▸events.tryEmit(1);
const events = new MutableSharedFlow({ replay: 1 }); events.tryEmit(1);
class Bus { #events = new MutableSharedFlow({ extraBuffer: 8 }); post(it) { ▸this.#events.tryEmit(it); } }
const events = new MutableSharedFlow({ replay: 1, overflow: "dropOldest" }); on("a", () => events.tryEmit(1));
export function offer(channel: Channel<number>) { channel.trySend(1); other.trySend(1); }
export const all = ${lostClicks};
export const all = ${events("target.on('click', ▸trySend);")};
export const all = ${events("trySend(current);")};
export const all = ${events("load((it) => { trySend(it); close(); });")};
export const all = ${
  events("listen(queue, (m) => { if (m) ▸trySend(m); else close(); });")
};
export const all = ${events("listen((m) => { ▸trySend(m); m.close(); });")};
export const all = ${events("broker.listen(queue, ▸trySend);")};
export const all = ${
  events("return broker.listen(queue, (m) => ▸trySend(m));")
};
export const all = ${
  events(
    "broker.run({ eachMessage: async (m) => { await ▸trySend(m); }, onBatch: ▸trySend });",
  )
};
export const all = ${
  events("const put = (m) => ▸trySend(m); broker.listen((m) => { put(m); });")
};
export const all = ${
  events(
    "const each = (put) => { for (const it of rows) put(it); }; each(▸trySend);",
  )
};
export const all = ${
  events(
    "const each = (put) => { for (const it of rows) check(put(it)); }; each(trySend);",
  )
};
export const all = ${
  events("const results = rows.map(trySend); check(results);")
};
export const all = ${clicks}.pipe(conflate());
export const all = ${clicks}.pipe(buffer(Infinity));
export const all = ${clicks}.pipe(buffer(8, { overflow: "dropOldest" }));
export const all = ${lostClicks}.pipe(buffer(8));
export const all = ${lostClicks}.pipe(map(parse), conflate());
const all = ${clicks}; use(all.pipe(conflate()));
const all = ${lostClicks}; use(all.pipe(conflate()), all);
function all() { return ${clicks}; } use(all().pipe(conflate()));
export function all() { return ${lostClicks}; }
const c = new Channel({ capacity: 1 }); ws.once("open", () => c.trySend(true));
export const f = callbackFlow(async ({ trySend, awaitClose }) => { const id = setTimeout(() => trySend(1), 5); await awaitClose(() => clearTimeout(id)); });
const c = new Channel({ capacity: 1 }); for (const ws of all) ws.once("open", () => ▸c.trySend(true));
`;
