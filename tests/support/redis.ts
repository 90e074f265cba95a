/** A throwaway Redis server on loopback, for the `*_check.ts` files. */
import { freePort, onPath, Service } from "../runtimes/processes.ts";

/** A running server. Disposing of it kills it, and may be done more than once. */
export interface Redis extends AsyncDisposable {
  readonly url: string;
}

/** Starts an empty server that saves nothing, and resolves when it is ready. */
export async function startRedis(): Promise<Redis> {
  const port = await freePort();
  const server = new Service(
    onPath("redis-server"),
    ...["--bind", "127.0.0.1", "--port", `${port}`, "--save", ""],
  );
  await server.until((line) => line.includes("Ready to accept connections"));
  return {
    url: `redis://127.0.0.1:${port}`,
    [Symbol.asyncDispose]: () => server[Symbol.asyncDispose](),
  };
}
