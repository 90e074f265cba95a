/** Runs a sample of the rules, which is often only a part of a program. */
import { EventEmitter } from "node:events";
import { createRequire } from "node:module";
import { nextTick } from "node:process";
import { fileURLToPath } from "node:url";
import * as f from "../../mod.ts";
import { runTest } from "../../testing/mod.ts";

const requireOfNode = createRequire(import.meta.url);

/** On Node 20, `scheduler.wait` is broken once any test has used `mock.timers`. */
function require(name: string) {
  const module = requireOfNode(name);
  if (!module.scheduler) return module;
  const wait = (ms: number, options?: object) =>
    module.setTimeout(ms, undefined, options);
  return { ...module, scheduler: { wait } };
}
const URL_OF_ONE = "data:,1";

/** What the samples use and do not declare. `log` gets what they do with it. */
function surroundings(log: unknown[], app: f.Scope) {
  const note = (...values: unknown[]) => void log.push(values[0]);
  let uses = 0;
  return {
    ...{ log: note, show: note, parse: String, key: () => 1, other: () => 0 },
    ...{ method: "POST", body: "text", options: { capacity: 1 }, slow: true },
    ...{ urls: [URL_OF_ONE], rows: f.flowOf(1, 2), app, port: {}, spawn: {} },
    path: fileURLToPath(import.meta.url),
    c: fed(new f.Channel(), app),
    channel: fed(new f.Channel(), app),
    custom: () => f.drop(0),
    fail: () => Promise.reject(new Error("The work fails")),
    make: () => new Request(URL_OF_ONE, { signal: AbortSignal.abort() }),
    work: () => f.delay(2),
    use(value: unknown) {
      note(value);
      if (++uses === 3) throw new Error("This ends an endless loop");
    },
    ticking() {
      const emitter = new EventEmitter();
      nextTick(() => emitter.emit("tick", 1));
      return emitter;
    },
    /** Like the platform's, its signal also ends the reading of the body. */
    async fetch(input: unknown, init: RequestInit = {}) {
      const { signal, method, body } = new Request(input as string, init);
      note([String(input), method, body !== null]);
      await f.delay(1, { signal });
      return {
        ok: true,
        body: ["1"],
        text: () => f.delay(1, { signal }).then(() => "1"),
      };
    },
  };
}

/** Gives a channel a sender and a receiver, so that a wait on it ends. */
function fed<C extends f.Channel<unknown> | f.Broadcast<unknown>>(
  channel: C,
  app: f.Scope,
): C {
  app.launch(async (ctx) => {
    for (let n = 0; n < 5; n++) {
      await f.delay(10, ctx);
      if (channel instanceof f.Channel) channel.tryReceive();
      channel.trySend(n);
    }
    channel.close();
  });
  return channel;
}

/** The library, with its channels fed, and its other threads in this one. */
function library(app: f.Scope) {
  return {
    ...f,
    Channel: function (options: f.ChannelOptions<unknown>) {
      return fed(new f.Channel(options), app);
    },
    Broadcast: function (options: f.BroadcastOptions) {
      return fed(new f.Broadcast(options), app);
    },
    serveWorker: (handlers: object) => Object.values(handlers)[0](1, app),
    serveFlows: (_: unknown, handlers: object) =>
      f.from(Object.values(handlers)[0](1, app)),
    connectFlows: () => ({ rows: f.flowOf }),
    WorkerPool: class {
      call = (_name: string, input: unknown, options?: f.WaitOptions) =>
        f.delay(1, options).then(() => input);
    },
  };
}

/** Runs what a sample gives: a promise, a flow, a job, or a step of a pipe. */
async function outcomeOf(subject: unknown): Promise<unknown> {
  try {
    const value = await subject;
    if (value instanceof f.Flow) return await value.pipe(f.toArray());
    if (typeof value !== "function") {
      return await (value as f.Job<unknown>)?.result?.() ?? value;
    }
    const failing = f.flow(() => Promise.reject(new Error("The source fails")));
    return [
      await outcomeOf(value(f.flowOf(1, 2))),
      await outcomeOf(value(failing)),
    ];
  } catch (error) {
    return String(error);
  }
}

/**
 * Runs CommonJS code with no cancellation, and then the value of its last
 * statement and its exports. Gives all that they did, as text.
 */
export function runSample(code: string, names: object): Promise<string> {
  return runTest(async (test) => {
    const log: unknown[] = [];
    const exports: Record<string, unknown> = {};
    const globals = {
      ...surroundings(log, test.background),
      ...names,
      exports,
      require: (name: string) =>
        name.includes("coldflow") ? library(test.background) : require(name),
    };
    const run = new Function(
      ...Object.keys(globals),
      "code",
      "return eval(code)",
    );
    const last = run(...Object.values(globals), `{ ${code} }`);
    log.push(await outcomeOf(last));
    for (const value of Object.values(exports)) {
      const args = [URL_OF_ONE, test];
      log.push(
        await outcomeOf(
          typeof value === "function"
            ? value(...args.slice(-(value.length || 1)))
            : value,
        ),
      );
    }
    return JSON.stringify(log);
  });
}
