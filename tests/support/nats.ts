/** A throwaway NATS server on loopback, for the `*_check.ts` files. */
import { existsSync } from "node:fs";
import { freePort, onPath } from "../runtimes/processes.ts";
import { type Server, startServer } from "./background.ts";

/** Debian puts it on the path of root only. */
const DEBIAN_PATH = "/usr/sbin/nats-server";

/** Starts an empty server with JetStream, and resolves when it is ready. */
export function startNats(): Promise<Server> {
  return startServer(async (folder, launch) => {
    const port = await freePort();
    await launch(
      existsSync(DEBIAN_PATH) ? DEBIAN_PATH : onPath("nats-server"),
      ["-a", "127.0.0.1", "-p", `${port}`, "-js", "-sd", folder],
    ).printed("Server is ready");
    return `nats://127.0.0.1:${port}`;
  });
}
