/** A worker of any kind that serves the pool's test handlers. */
import { serveWorker } from "../../workers/mod.ts";
import { handlers } from "./pool_handlers.ts";

serveWorker(handlers);
