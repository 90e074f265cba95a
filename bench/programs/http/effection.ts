import { once } from "node:events";
import type { ServerResponse } from "node:http";
import {
  all,
  type Operation,
  race,
  run,
  sleep,
  until,
  useAbortSignal,
} from "effection";
import {
  call,
  fail,
  type Handler,
  onClientGone,
  SERVICES,
  toLine,
} from "./job.ts";

class TimeoutError extends Error {}

function* expire(timeout: number): Operation<void> {
  yield* sleep(timeout);
  throw new TimeoutError();
}

function* answer(id: string, response: ServerResponse): Operation<void> {
  const signal = yield* useAbortSignal();
  const answers = yield* all(
    SERVICES.map((service) => until(call(service, id, signal))),
  );
  for (const row of answers.flat()) {
    if (!response.write(toLine(row))) {
      yield* until(once(response, "drain", { signal }));
    }
  }
  response.end();
}

export const handle: Handler = (id, response, timeout) => {
  const task = run(function* () {
    try {
      yield* race([answer(id, response), expire(timeout)]);
    } catch (error) {
      fail(response, error instanceof TimeoutError);
    }
  });
  onClientGone(response, async () => await task.halt());
};
