/** Both ends of a TCP or an HTTP connection, on the loopback interface. */
import { once } from "node:events";
import * as http from "node:http";
import * as net from "node:net";

const host = "127.0.0.1";

/** Gathers what to undo once a test is over. */
export interface Cleanups {
  defer(cleanup: () => void): void;
}

export function cleanups(): Cleanups & Disposable {
  const all: (() => void)[] = [];
  return {
    defer: (cleanup) => void all.push(cleanup),
    [Symbol.dispose]: () => all.forEach((cleanup) => cleanup()),
  };
}

/** Starts `server`, and gives its port. */
export async function listen(
  after: Cleanups,
  server: net.Server,
): Promise<number> {
  await once(server.listen(0, host), "listening");
  after.defer(() => void server.close());
  return (server.address() as net.AddressInfo).port;
}

/** The `far` socket is always half-open, and its errors are ignored. */
export async function socketPair(
  after: Cleanups,
  allowHalfOpen: boolean,
): Promise<{ near: net.Socket; far: net.Socket }> {
  const server = net.createServer({ allowHalfOpen });
  const port = await listen(after, server);
  const far = net.connect({ host, port, allowHalfOpen: true });
  far.on("error", () => {});
  const [[near]] = await Promise.all([
    once(server, "connection"),
    once(far, "connect"),
  ]);
  after.defer(() => [near, far].forEach((socket) => socket.destroy()));
  return { near, far };
}

export interface Exchange {
  readonly client: http.ClientRequest;
  readonly request: http.IncomingMessage;
  readonly response: http.ServerResponse;
}

/** A POST whose headers have arrived, through middleware if `wrap` adds any. */
export async function httpPair(
  after: Cleanups,
  wrap = (handler: http.RequestListener): http.RequestListener => handler,
): Promise<Exchange> {
  const server = http.createServer();
  const client = http.request({
    host,
    port: await listen(after, server),
    method: "POST",
    agent: false,
    headers: { "accept-encoding": "gzip" },
  });
  client.flushHeaders();
  after.defer(() => {
    client.on("error", () => {}).destroy();
    server.closeAllConnections();
  });
  return await new Promise((resolve) =>
    server.on(
      "request",
      wrap((request, response) => resolve({ client, request, response })),
    )
  );
}
