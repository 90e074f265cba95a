import { channels, exchange, type Runs } from "../workloads.ts";

function from<T>(values: T[]): ReadableStream<T> {
  let index = 0;
  return new ReadableStream({
    pull: (controller) =>
      index < values.length
        ? controller.enqueue(values[index++])
        : controller.close(),
  });
}

function filter<T>(keep: (value: T) => boolean): TransformStream<T, T> {
  return new TransformStream({
    transform(value, controller) {
      if (keep(value)) controller.enqueue(value);
    },
  });
}

function map<T, R>(change: (value: T) => R): TransformStream<T, R> {
  return new TransformStream({
    transform: (value, controller) => controller.enqueue(change(value)),
  });
}

function splitLines(): TransformStream<string, string> {
  let rest = "";
  return new TransformStream({
    transform(text, controller) {
      const lines = (rest + text).split(/\r?\n/);
      rest = lines.pop()!;
      for (const line of lines) controller.enqueue(line);
    },
    flush: (controller) => rest ? controller.enqueue(rest) : undefined,
  });
}

async function fold<T>(
  source: ReadableStream<T>,
  add: (sum: number, value: T) => number,
): Promise<number> {
  let sum = 0;
  for await (const value of source) sum = add(sum, value);
  return sum;
}

export const runs: Runs = {
  array: (it) =>
    fold(
      from(it.values).pipeThrough(filter(it.keep)).pipeThrough(map(it.change))
        .pipeThrough(filter(it.keepAgain)).pipeThrough(map(it.changeAgain)),
      it.add,
    ),
  asyncMap(it) {
    const change = new TransformStream<number, number>({
      transform: async (n, controller) =>
        controller.enqueue(await it.changeLater(n)),
    });
    return fold(
      from(it.values).pipeThrough(change).pipeThrough(filter(it.keep)),
      it.add,
    );
  },
  lines: (it) =>
    fold(
      from(it.bytes).pipeThrough(new TextDecoderStream()).pipeThrough(
        splitLines(),
      ),
      (sum, line) => it.add(sum, line.length),
    ),
  forAwait: (it) =>
    fold(
      from(it.values).pipeThrough(filter(it.keep)).pipeThrough(map(it.change)),
      it.add,
    ),
  ...channels((count, highWaterMark, tasks) => {
    const stream = new TransformStream<number, number>({}, {}, {
      highWaterMark,
    });
    const writer = stream.writable.getWriter();
    const reader = stream.readable.getReader();
    return exchange(tasks, async () => {
      for (let n = 0; n < count; n++) await writer.write(n);
    }, async () => {
      let sum = 0;
      for (let n = 0; n < count; n++) sum += (await reader.read()).value!;
      return sum;
    });
  }),
};
