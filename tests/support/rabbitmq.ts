/** A throwaway RabbitMQ server on loopback, for the `*_check.ts` files. */
import { existsSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { freePort, onPath } from "../runtimes/processes.ts";
import { type Server, startServer } from "./background.ts";

/** What Debian puts on the path is a wrapper, which uses the system's folders. */
const DEBIAN_PATH = "/usr/lib/rabbitmq/bin/rabbitmq-server";

/** Starts an empty server, and resolves when it accepts connections. */
export function startRabbitMq(): Promise<Server> {
  return startServer(async (folder, launch) => {
    // Erlang would start its port mapper as a daemon, which nothing stops.
    const epmdPort = await freePort();
    await launch(
      onPath("epmd"),
      ["-d", "-address", "127.0.0.1", "-port", `${epmdPort}`],
    ).printed("epmd running");

    const [port, distributionPort] = await Promise.all([0, 1].map(freePort));
    const env = {
      PATH: process.env.PATH,
      LANG: "C.UTF-8",
      HOME: folder,
      ERL_EPMD_PORT: `${epmdPort}`,
      // These flags also reach the short-lived nodes that the server starts.
      ERL_AFLAGS:
        "-start_epmd false -kernel inet_dist_use_interface {127,0,0,1}",
      RABBITMQ_NODENAME: "rabbit@localhost",
      RABBITMQ_NODE_IP_ADDRESS: "127.0.0.1",
      RABBITMQ_NODE_PORT: `${port}`,
      RABBITMQ_DIST_PORT: `${distributionPort}`,
      RABBITMQ_LOGS: "-",
      RABBITMQ_LOG_BASE: folder,
      RABBITMQ_MNESIA_BASE: folder,
      // None of these files exists, so the system's settings are not read.
      RABBITMQ_CONF_ENV_FILE: join(folder, "rabbitmq-env.conf"),
      RABBITMQ_CONFIG_FILE: join(folder, "rabbitmq.conf"),
      RABBITMQ_ADVANCED_CONFIG_FILE: join(folder, "advanced.config"),
      RABBITMQ_ENABLED_PLUGINS_FILE: join(folder, "enabled_plugins"),
    };
    await launch(
      existsSync(DEBIAN_PATH) ? DEBIAN_PATH : onPath("rabbitmq-server"),
      [],
      // It is a shell script, which could not pass SIGKILL on to the server.
      { env, killSignal: "SIGTERM" },
    ).printed("started TCP listener");
    return `amqp://127.0.0.1:${port}`;
  });
}
