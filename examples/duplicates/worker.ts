/** The part of `duplicates.ts` that runs on each core. */
import type { Context } from "@coldflow/flow";
import { serveWorker } from "@coldflow/flow/worker";
import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";

export type Hashed = { path: string } & ({ hash: string } | { error: Error });

export const handlers = {
  /** The worker reads the file itself, so only a path and a hash are copied. */
  async hashFile(path: string, { signal }: Context): Promise<Hashed> {
    const hash = createHash("sha256");
    try {
      for await (const chunk of createReadStream(path, { signal })) {
        hash.update(chunk);
      }
      return { path, hash: hash.digest("hex") };
    } catch (error) {
      signal.throwIfAborted();
      // To throw would end the whole search.
      return { path, error: error as Error };
    }
  },
};

serveWorker(handlers);
