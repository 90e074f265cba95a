import { test } from "node:test";
import { isCancellation } from "@coldflow/flow";
import { assertEquals } from "@std/assert";

const reason = new Error("Enough");
const aborted = { signal: AbortSignal.abort(reason) };
const errorWith = (fields: object) =>
  Object.assign(new Error("Failed"), fields);
const abort = errorWith({ name: "AbortError" });
const failure = new Error("Disk full");

function assertVerdict(errors: object, expected: boolean) {
  for (const [name, error] of Object.entries(errors)) {
    assertEquals(isCancellation(error, aborted), expected, name);
    assertEquals(isCancellation(error, new AbortController()), false, name);
  }
}

function wrapped(cause: unknown, times: number) {
  for (let n = 0; n < times; n++) cause = { message: "Wrapped", cause };
  return cause;
}

test("the abort errors of popular clients are cancellations", () =>
  assertVerdict({
    "AWS, Azure, got, undici": abort,
    "axios": errorWith({ name: "CanceledError" }),
    "got's cancel()": errorWith({ name: "CancelError", code: "ERR_CANCELED" }),
    "Elasticsearch": errorWith({ name: "RequestAbortedError" }),
    "OpenAI, Anthropic": new Error("Request was aborted."),
    "Redis": new Error("The command was aborted"),
    "node-fetch, minified": errorWith({ name: "t", type: "aborted" }),
    "superagent": errorWith({ message: "Aborted", code: "ABORTED" }),
    "node:http": errorWith({ message: "aborted", code: "ECONNRESET" }),
    "Connect": errorWith({ name: "ConnectError", code: 1 }),
    "grpc-js": errorWith({ code: 1, details: "Cancelled on client" }),
  }, true));

test("an error that only resembles an abort is a failure", () =>
  assertVerdict({
    "Postgres": new Error("current transaction is aborted"),
    "a longer message": new Error("Request was aborted. The disk is full."),
    "the word alone": new Error("aborted"),
    "a conflict": errorWith({ code: "ABORTED" }),
    "a timeout of axios": errorWith({ code: "ECONNABORTED" }),
    "a reset": errorWith({ code: "ECONNRESET" }),
    "an exit code": errorWith({ code: 1 }),
    "Connect": errorWith({ name: "ConnectError", code: 10 }),
    "a string": "AbortError",
    "null": null,
  }, false));

test("an abort is found anywhere in a chain of causes", () =>
  assertVerdict({
    "the reason": wrapped(reason, 2),
    "a client's error": wrapped(new Error("Request was aborted."), 2),
    "a long chain": wrapped(abort, 100_000),
    "in the middle": wrapped(errorWith({ ...abort, cause: failure }), 1),
  }, true));

test("an AggregateError is a cancellation if it holds nothing else", () => {
  const all = (...errors: unknown[]) => new AggregateError(errors);
  assertVerdict({
    "aborts": all(abort, reason, abort),
    "nested": wrapped(all(all(abort), wrapped(reason, 2)), 1),
  }, true);
  assertVerdict({
    "empty": all(),
    "mixed": all(abort, failure),
    "nested": all(abort, all()),
  }, false);
});

test("an error that cannot be read to its end is a failure", () => {
  const cycle = new Error("Cycle");
  cycle.cause = wrapped(cycle, 2);
  const holdsItself = new AggregateError([abort]);
  holdsItself.errors.push(holdsItself, holdsItself);
  holdsItself.cause = holdsItself;
  const endless = () => ({
    get cause() {
      return endless();
    },
  });
  const revoked = Proxy.revocable({}, {});
  revoked.revoke();

  assertVerdict({
    cycle,
    holdsItself,
    endless: endless(),
    revoked: revoked.proxy,
    throwing: {
      get cause() {
        throw failure;
      },
    },
  }, false);
});
