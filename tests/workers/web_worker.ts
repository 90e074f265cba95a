/** A web worker that starts to serve late, as one that loads data first does. */
import { serveFlows } from "../../workers/mod.ts";
import { handlers } from "./worker_handlers.ts";

setTimeout(() => serveFlows(self as unknown as MessagePort, handlers));
