/** The clients of the servers in this folder. Each gives how much it received. */
import { once } from "node:events";
import { connect } from "node:net";
import { pipeline } from "node:stream/promises";
import { Client } from "../programs/http/client.ts";
import { scaled } from "./measure.ts";

/** Sends a gigabyte. */
export async function sendThroughProxy(port: number): Promise<number> {
  const receiver = connect(port, "127.0.0.1");
  await once(receiver, "connect");
  let bytes = 0;
  receiver.on("data", ({ length }) => bytes += length);
  const chunks = Array(scaled(1000)).fill(new Uint8Array(1e6));
  await Promise.all([
    pipeline(chunks, connect(port, "127.0.0.1")),
    once(receiver, "end"),
  ]);
  return bytes;
}

async function read(
  port: number,
  connections: number,
  requestsForEach: number,
): Promise<number> {
  let characters = 0;
  await Promise.all(Array.from({ length: connections }, async () => {
    const client = new Client(port);
    for (let n = 0; n < requestsForEach; n++) {
      const { body } = await client.get(`${n}`);
      characters += body.length;
    }
    client.close();
  }));
  return characters;
}

/** Makes 20,000 requests. */
export function readBodies(port: number): Promise<number> {
  return read(port, 32, scaled(625));
}

export function readEvents(port: number): Promise<number> {
  return read(port, scaled(1000), 1);
}
