/**
 * Serves the pool's test handlers on a clock that only a step that spins can move.
 * Batches then grow and end alike on any machine.
 */
import type { Context } from "../../mod.ts";
import { MAX_BATCH_MS } from "../../workers/ports/_protocol.ts";
import { serveWorker } from "../../workers/mod.ts";
import { handlers, type Step } from "./pool_handlers.ts";

let time = 0;
Object.defineProperty(performance, "now", { value: () => time });

serveWorker({
  ...handlers,
  step(step: Step, context: Context): unknown {
    if (step.action === "spin") time += MAX_BATCH_MS;
    return handlers.step(step, context);
  },
});
