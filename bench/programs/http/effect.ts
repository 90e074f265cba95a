import { once } from "node:events";
import type { ServerResponse } from "node:http";
import { Cause, Effect, Stream } from "effect";
import {
  call,
  fail,
  type Handler,
  onClientGone,
  SERVICES,
  toLine,
} from "./job.ts";

function write(
  response: ServerResponse,
  line: string,
): Effect.Effect<unknown, Cause.UnknownError> {
  return Effect.suspend(() =>
    response.write(line)
      ? Effect.void
      : Effect.tryPromise((signal) => once(response, "drain", { signal }))
  );
}

export const handle: Handler = (id, response, timeout) => {
  const fiber = Effect.gen(function* () {
    const answers = yield* Effect.forEach(
      SERVICES,
      (service) => Effect.tryPromise((signal) => call(service, id, signal)),
      { concurrency: "unbounded" },
    );
    yield* Stream.fromIterable(answers.flat()).pipe(
      Stream.map(toLine),
      Stream.runForEach((line) => write(response, line)),
    );
    response.end();
  }).pipe(
    Effect.timeout(timeout),
    Effect.catch((error) =>
      Effect.sync(() => fail(response, Cause.isTimeoutError(error)))
    ),
    Effect.runFork,
  );
  onClientGone(response, () => fiber.interruptUnsafe());
};
