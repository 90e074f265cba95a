/** Recognises the errors with which other code reports that it was aborted. */

type Fields = Readonly<Record<string, unknown>>;

/** It names no class, because a minifier renames those. */
const ABORT_ERRORS: readonly Fields[] = [
  { name: "AbortError" }, // The platform, AWS, Azure, got, undici
  { name: "CanceledError" }, // axios
  { name: "RequestAbortedError" }, // Elasticsearch
  { name: "ConnectError", code: 1 }, // Connect
  { code: "ERR_CANCELED" }, // axios, got
  { type: "aborted" }, // node-fetch
  { details: "Cancelled on client" }, // grpc-js
  { message: "Request was aborted." }, // OpenAI, Anthropic
  { message: "The command was aborted" }, // Redis
  { message: "Aborted", code: "ABORTED" }, // superagent
  { message: "aborted", code: "ECONNRESET" }, // A response body of node:http
];

/** Ends the search in a chain of causes that is a cycle, or has no end. */
const MAX_CAUSES = 200_000;

/**
 * Whether `error` or one of its causes is a reason, a known abort error, or an
 * `AggregateError` of nothing else. An error that cannot be read is none.
 */
export function reportsAbort(
  error: unknown,
  isReason: (error: unknown) => boolean,
): boolean {
  const search = (it: unknown): boolean => {
    for (let n = 0; n < MAX_CAUSES; n++) {
      if (isReason(it)) return true;
      if (!it) break;
      if (isAbortError(it as Fields)) return true;
      if (it instanceof AggregateError && it.errors.length > 0) {
        if (it.errors.every(search)) return true;
      }
      it = (it as Error).cause;
    }
    return false;
  };
  try {
    return search(error);
  } catch {
    return false;
  }
}

function isAbortError(error: Fields): boolean {
  return ABORT_ERRORS.some((known) =>
    Object.keys(known).every((key) => error[key] === known[key])
  );
}
