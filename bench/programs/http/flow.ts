import { from, map, pipeTo, TimeoutError, withTimeout } from "../../../mod.ts";
import {
  call,
  fail,
  type Handler,
  onClientGone,
  SERVICES,
  toLine,
} from "./job.ts";

export const handle: Handler = async (id, response, timeout) => {
  try {
    await withTimeout(timeout, async (scope) => {
      onClientGone(response, () => scope.cancel());
      const jobs = SERVICES.map((service) =>
        scope.launch(({ signal }) => call(service, id, signal))
      );
      const answers = await Promise.all(jobs.map((job) => job.result()));
      await from(answers.flat()).pipe(map(toLine), pipeTo(response, scope));
    });
  } catch (error) {
    fail(response, error instanceof TimeoutError);
  }
};
