/** A throwaway Redis server on loopback, for the `*_check.ts` files. */
import { freePort, onPath } from "../runtimes/processes.ts";
import { type Server, startServer } from "./background.ts";

/** Starts an empty server that saves nothing, and resolves when it is ready. */
export function startRedis(): Promise<Server> {
  return startServer(async (_folder, launch) => {
    const port = await freePort();
    await launch(
      onPath("redis-server"),
      ["--bind", "127.0.0.1", "--port", `${port}`, "--save", ""],
    ).printed("Ready to accept connections");
    return `redis://127.0.0.1:${port}`;
  });
}
