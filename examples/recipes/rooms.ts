/** One subscription for each room or symbol, however many listen to it. */
import { buffer, type Flow, from } from "@coldflow/flow";
import { SharedRuns } from "@coldflow/flow/service";

/**
 * `listen(room)` gives the messages of a room from now on. `subscribe` is
 * called for the first listener, and cancelled `stopTimeout` ms after the last
 * has left. If it fails, so do its listeners, and the next one subscribes anew.
 */
export function rooms<T>(
  subscribe: (room: string) => Flow<T>,
  stopTimeout = 5000,
): { listen(room: string): Flow<T> } & AsyncDisposable {
  // Nobody asks for old messages, so a room holds none.
  const runs = new SharedRuns<string, T>({ stopTimeout, replay: 0 });
  return {
    listen: (room) =>
      runs.share(room, from(() => subscribe(room)), { from: "now" }).pipe(
        // A slow listener loses its oldest messages, and holds nobody up.
        buffer(100, { overflow: "dropOldest" }),
      ),
    [Symbol.asyncDispose]: () => runs.close(),
  };
}
