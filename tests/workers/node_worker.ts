/** A `worker_threads` worker that serves the test flows. */
import { parentPort } from "node:worker_threads";
import { serveFlows } from "../../workers/mod.ts";
import { handlers } from "./worker_handlers.ts";

serveFlows(parentPort!, {
  ...handlers,
  closePort() {
    setInterval(() => {}, 1000);
    parentPort!.close();
    return [];
  },
});
