/** Recognises the errors with which other code reports that it was aborted. */

import { Cancellation } from "./failure.ts";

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
];

/**
 * A response body of `node:http` fails with this after an abort, and also when
 * the server hangs up.
 */
const CUT_RESPONSE: Fields = { message: "aborted", code: "ECONNRESET" };

/** Ends the search in a chain of causes that is a cycle, or has no end. */
const MAX_CAUSES = 200_000;

/**
 * Whether `error` reports an abort, and nothing else. It or one of its causes
 * must be a reason, a known abort error, or a list of such `errors`. It must not
 * show another failure, or a timeout that is not a reason. An error that cannot
 * be read is no abort.
 *
 * `hadSignal` says whether other code can have seen the abort at all.
 */
export function reportsAbort(
  error: unknown,
  isReason: (error: unknown) => boolean,
  hadSignal: boolean,
): boolean {
  const known = hadSignal ? [...ABORT_ERRORS, CUT_RESPONSE] : ABORT_ERRORS;
  const search = (start: unknown): boolean => {
    let isAbort = false;
    let hasTimedOut = false;
    let it = start as Fields;
    for (let n = 0; it && n < MAX_CAUSES; n++, it = it.cause as Fields) {
      const isTimeout = it.name === "TimeoutError";
      const isKnown = known.some((fields) =>
        Object.keys(fields).every((key) => it[key] === fields[key])
      );
      // A caller may cancel with an earlier failure, and all that came with it.
      if (isReason(it) && !isKnown && !isTimeout) return true;
      if (![it.suppressed || []].flat().every(search)) return false;
      // If a failure caused this cancellation, the work that failed throws it.
      if (isReason(it) || it instanceof Cancellation) return true;
      const errors = Array.isArray(it.errors) ? it.errors : [];
      if (!errors.every(search)) return false;
      isAbort ||= isKnown || errors.length > 0;
      hasTimedOut ||= isTimeout;
    }
    // A reason may be `null`, or any other value.
    return isReason(it) || (isAbort && !hasTimedOut);
  };
  try {
    return search(error);
  } catch {
    return isReason(error);
  }
}
