/** Copies all that its second connection sends to its first. */
import { createServer, type Socket } from "node:net";
import { pipeline } from "node:stream/promises";
import { from, pipeTo } from "@coldflow/flow";
import { listen } from "./measure.ts";

function proxyWith(
  copy: (source: Socket, target: Socket) => Promise<void>,
): Promise<number> {
  let target: Socket | undefined;
  return listen(createServer((socket) => {
    if (target) void copy(socket, target);
    else target = socket.resume();
  }));
}

export function flow(): Promise<number> {
  return proxyWith((source, target) => from(source).pipe(pipeTo(target)));
}

export function withPipeline(): Promise<number> {
  return proxyWith((source, target) => pipeline(source, target));
}
