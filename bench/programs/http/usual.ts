/** As most people write it, with what the platform has for signals and streams. */
import { pipeline } from "node:stream/promises";
import {
  call,
  fail,
  type Handler,
  onClientGone,
  SERVICES,
  toLine,
} from "./job.ts";

export const handle: Handler = async (id, response, timeout) => {
  const controller = new AbortController();
  const deadline = AbortSignal.timeout(timeout);
  const signal = AbortSignal.any([controller.signal, deadline]);
  onClientGone(response, () => controller.abort());
  try {
    const answers = await Promise.all(
      SERVICES.map((service) => call(service, id, signal)),
    );
    await pipeline(answers.flat().map(toLine), response, { signal });
  } catch (error) {
    controller.abort(error);
    fail(response, deadline.aborted);
  }
};
