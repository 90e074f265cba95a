import { serveWorker, transfer } from "../../workers/mod.ts";
import { digest, invoice, touch } from "./tasks.ts";

export const handlers = {
  digest,
  invoice,
  touch: (bytes: Uint8Array) => transfer(touch(bytes), [bytes.buffer]),
  touchCopy: touch,
};
serveWorker(handlers);
