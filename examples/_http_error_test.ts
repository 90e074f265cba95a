import { assert, assertEquals } from "@std/assert";
import { test } from "node:test";
import { HttpError } from "./_http_error.ts";

const waitFor = (headers: Record<string, string>) =>
  new HttpError(new Response(null, { status: 429, headers })).retryAfter;

test("Retry-After is read as seconds, or as a date on the server's clock", () => {
  const date = "Mon, 01 Jan 2001 00:00:00 GMT";
  for (
    const [value, ms] of [
      ["0", 0],
      ["120", 120_000],
      ["Mon, 01 Jan 2001 00:00:07 GMT", 7000],
      ["Monday, 01-Jan-01 00:00:07 GMT", 7000],
      ["Mon Jan  1 00:00:07 2001", 7000],
      ["Sun, 31 Dec 2000 23:00:00 GMT", 0],
      ["-1", undefined],
      ["soon", undefined],
      ["", undefined],
    ] as const
  ) {
    assertEquals(waitFor({ date, "retry-after": value }), ms, value);
  }
});

test("without a Date header, Retry-After is a date on our clock", () => {
  const inAnHour = new Date(Date.now() + 3_600_000).toUTCString();
  const ms = waitFor({ "retry-after": inAnHour })!;
  assert(ms > 0 && ms <= 3_600_000);
});
