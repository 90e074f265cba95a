import { once } from "node:events";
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
  const { signal } = controller;
  let isTimeout = false;
  const timer = setTimeout(() => {
    isTimeout = true;
    controller.abort();
  }, timeout);
  onClientGone(response, () => controller.abort());
  try {
    const answers = await Promise.all(
      SERVICES.map((service) => call(service, id, signal)),
    );
    for (const row of answers.flat()) {
      if (!response.write(toLine(row))) {
        await once(response, "drain", { signal });
      }
    }
    response.end();
  } catch (error) {
    controller.abort(error);
    fail(response, isTimeout);
  } finally {
    clearTimeout(timer);
  }
};
