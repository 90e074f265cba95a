/** One producer, written as a user of each library in the README would. */
import { Effect, Stream } from "effect";
import * as rx from "rxjs";
import * as f from "@coldflow/flow";

/** What a producer does, whichever library runs it. */
export interface Producer {
  /** Makes a value. It gets a signal if the library has one to give. */
  next(signal?: AbortSignal): Promise<number>;
  cleanUp(): Promise<void>;
}

/** Reads until `onValue` gives false or `signal` aborts, and then stops. */
export type Read = (
  onValue: (value: number) => Promise<boolean>,
  signal: AbortSignal,
) => Promise<unknown>;

export type Peer = (producer: Producer) => Read;

export const library: Peer = ({ next, cleanUp }) => {
  const source = f.flow<number>(async ({ emit, signal }) => {
    try {
      while (true) await emit(await next(signal));
    } finally {
      await cleanUp();
    }
  });
  return (onValue, signal) =>
    source.pipe(f.takeUntil(signal), f.every(onValue));
};

async function* generate({ next, cleanUp }: Producer): AsyncGenerator<number> {
  try {
    while (true) yield await next();
  } finally {
    await cleanUp();
  }
}

export const generator: Peer = (producer) => {
  const source = generate(producer);
  return async (onValue, signal) => {
    signal.addEventListener("abort", () => source.return(undefined));
    for await (const value of source) if (!await onValue(value)) break;
  };
};

export const generatorFunction: Peer = (producer) => (onValue, signal) =>
  generator(producer)(onValue, signal);

/** RxJS interrupts by teardown, which its own `fromFetch` makes a signal of. */
export const observable: Peer = ({ next, cleanUp }) => {
  const source = new rx.Observable<number>((subscriber) => {
    const controller = new AbortController();
    const call = rx.from(next(controller.signal)).subscribe(subscriber);
    call.add(() => controller.abort());
  }).pipe(rx.repeat(), rx.finalize(cleanUp));
  return (onValue, signal) =>
    rx.lastValueFrom(source.pipe(
      rx.takeUntil(rx.fromEvent(signal, "abort")),
      rx.concatMap(onValue),
      rx.every(Boolean),
    ));
};

export const effect: Peer = ({ next, cleanUp }) => {
  const source = Stream.fromEffectRepeat(
    Effect.promise((signal) => next(signal)),
  ).pipe(Stream.ensuring(Effect.promise(cleanUp)));
  return (onValue, signal) =>
    Effect.runPromiseExit(
      Stream.runForEachWhile(source, (n) => Effect.promise(() => onValue(n))),
      { signal },
    );
};

function toStream({ next, cleanUp }: Producer): ReadableStream<number> {
  return new ReadableStream({
    async pull(controller: ReadableStreamDefaultController<number>) {
      // A writable's controller has a signal. This would find a readable's.
      controller.enqueue(await next(Reflect.get(controller, "signal")));
    },
    cancel: cleanUp,
  });
}

function readerOf(source: ReadableStream<number>): Read {
  return async (onValue, signal) => {
    const reader = source.getReader();
    signal.addEventListener("abort", () => reader.cancel());
    while (true) {
      const { done, value } = await reader.read();
      if (done || !await onValue(value)) break;
    }
    await reader.cancel();
    reader.releaseLock();
  };
}

export const webStream: Peer = (producer) => readerOf(toStream(producer));

export const pipedWebStream: Peer = (producer) =>
  readerOf(toStream(producer).pipeThrough(new TransformStream()));
