/** The worker that `workerd_check.ts` serves. */
import {
  delay,
  flow,
  map,
  mapConcurrent,
  MutableStateFlow,
  range,
  toReadableStream,
} from "@coldflow/flow";

// Built while the module loads, when workerd forbids timers and controllers.
const squares = range(0, 20).pipe(
  mapConcurrent((n, ctx) => delay(5, ctx).then(() => n * n), {
    concurrency: 4,
  }),
);
const arrivals = new MutableStateFlow(0);

/** Holds its response open until a second request has arrived. */
const overlapping = flow(async (ctx) => {
  arrivals.update((n) => n + 1);
  await ctx.emit("started");
  while (arrivals.value < 2) await delay(5, ctx);
  await ctx.emitAll(squares);
});

const endless = flow(async (ctx) => {
  try {
    for (let n = 0;; n++) {
      await ctx.emit(n);
      await delay(5, ctx);
    }
  } finally {
    console.log("cleaned up");
  }
});

export default {
  fetch(request) {
    const source = request.url.endsWith("/endless") ? endless : overlapping;
    const encoder = new TextEncoder();
    return new Response(source.pipe(
      map((value) => encoder.encode(`${value}\n`)),
      toReadableStream(),
    ));
  },
};
