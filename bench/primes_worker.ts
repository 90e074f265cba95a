import { serveFlows } from "../flow/worker.ts";
import { handlers } from "./primes.ts";

await serveFlows(self, handlers);
