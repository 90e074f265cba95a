/** Follows a feed of numbered messages through any number of connections. */
import * as f from "@coldflow/flow";

/** `connect` opens one connection, for the messages after the given one. */
export function follow(
  connect: (after: number) => f.Flow<number | "heartbeat">,
): f.Flow<number> {
  return f.flow<number>((ctx) => {
    let last = 0; // kept across connections, but not across collections
    const connection = f.flow<number | "heartbeat">(async ({ emitAll }) => {
      await emitAll(connect(last));
      throw new Error("The server closed the connection");
    });
    return ctx.emitAll(connection.pipe(
      f.timeout(30_000),
      f.filter((message) => message !== "heartbeat"),
      f.onEach((id) => last = id),
      f.retry(Infinity, { backoff: { initial: 500 }, resetOnValue: true }),
    ));
  });
}
