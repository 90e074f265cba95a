/** A worker whose script fails just after it has said that it is ready. */
import { serveWorker } from "../../workers/mod.ts";

serveWorker({ double: (n: number) => n * 2 });
throw new Error("no configuration");
