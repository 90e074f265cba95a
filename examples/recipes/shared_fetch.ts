/** Joins equal `GET` requests that are under way. */
import { from, single } from "@coldflow/flow";
import { SharedRuns } from "@coldflow/flow/service";

/** A body can be read only once, so callers share this and not a `Response`. */
interface Reply {
  readonly body: Blob;
  readonly init: ResponseInit;
}

const replies = new SharedRuns<string, Reply>();

/**
 * Like `fetch`, but it reads the whole body first, and calls with the same URL
 * and headers share one request. That is aborted when the last of them leaves.
 */
export async function sharedFetch(
  url: string | URL,
  options: Pick<RequestInit, "headers" | "signal"> = {},
): Promise<Response> {
  const request = new Request(url, { headers: new Headers(options.headers) });
  // Without the headers in the key, one user could get another user's reply.
  const key = JSON.stringify([request.url, ...request.headers]);
  const reply = from(async ({ signal }) => {
    const response = await fetch(request, { signal });
    const { status, statusText, headers } = response;
    const body = await response.blob();
    return { body, init: { status, statusText, headers } };
  });
  const { body, init } = await replies.share(key, reply).pipe(single(options));
  // A response with one of these statuses cannot be given a body, even an empty one.
  const hasBody = ![204, 205, 304].includes(init.status!);
  return new Response(hasBody ? body : null, init);
}
