/** A program that needs what each `staticBlock` does, for tools that rewrite classes. */
export const SYMBOLS = {
  code: `
    import * as f from "@coldflow/flow";

    async function main() {
      const channel = new f.Channel({ capacity: 1 });
      const state = new f.MutableStateFlow(1);
      const app = f.createScope();
      const objects = [
        f.flowOf(), channel, new f.Broadcast({ capacity: 1 }), new f.Mutex(),
        new f.Semaphore(1), new f.RateLimiter(1, 1), app, app.launch(() => {}),
      ];
      const printer = [1, {}, JSON.stringify];
      const seen = objects.map((it) => it[Symbol.toStringTag]);

      for await (const n of f.flowOf(2)) seen.push(n);
      channel[Symbol.dispose]();
      seen.push(channel.isClosedForSend);
      seen.push(
        state[Symbol.for("nodejs.util.inspect.custom")](...printer).split(" ")[1],
      );
      await f.flow(({ emit }) =>
        emit(1).catch((error) => seen.push(error instanceof Error))
      ).pipe(f.first());
      console.log(seen.join(" "));
    }
    main();
  `,
  printed:
    'Flow Channel Channel Mutex Semaphore RateLimiter Scope Job 2 true {"value":1} true',
};
