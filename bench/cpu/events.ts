/** Sends 200 server-sent events to 1,000 clients, once all have connected. */
import { createServer, type ServerResponse } from "node:http";
import { setImmediate } from "node:timers/promises";
import { MutableSharedFlow, pipeTo, take } from "@coldflow/flow";
import { Subject, take as takeInRxjs } from "rxjs";
import { listen, scaled } from "./measure.ts";

const CLIENTS = scaled(1000);
const EVENTS = scaled(200);

function serve(
  subscribe: (response: ServerResponse) => unknown,
  publish: (event: string) => unknown,
): Promise<number> {
  let clients = 0;
  return listen(createServer(async (_request, response) => {
    response.writeHead(200, { "content-type": "text/event-stream" });
    subscribe(response);
    if (++clients < CLIENTS) return;
    for (let id = 0; id < EVENTS; id++) {
      await setImmediate();
      await publish(`id: ${id}\ndata: {"price":${id % 17}}\n\n`);
    }
  }));
}

export function flow(): Promise<number> {
  const events = new MutableSharedFlow<string>();
  return serve(
    (response) => events.pipe(take(EVENTS), pipeTo(response)),
    (event) => events.emit(event),
  );
}

export function withRxjs(): Promise<number> {
  const events = new Subject<string>();
  return serve((response) => {
    const subscription = events.pipe(takeInRxjs(EVENTS)).subscribe({
      next: (event) => response.write(event),
      complete: () => response.end(),
    });
    response.on("close", () => subscription.unsubscribe());
  }, (event) => events.next(event));
}
