import { test } from "node:test";
import { assertEquals } from "@std/assert";
import * as builders from "@coldflow/flow/flow";
import * as operators from "@coldflow/flow/operators";
import { readFileSync } from "node:fs";
import { checkBusyCompositions, checkCompositions } from "./property.ts";

test("random compositions keep the rules", () => checkCompositions(1, 1500));

test("random compositions over an endless busy source end under a timeout", () =>
  checkBusyCompositions(1, 150));

test("every builder, operator and terminal has joined the compositions", () => {
  const catalogue = readFileSync(
    new URL("catalogue.ts", import.meta.url),
    "utf8",
  );
  const absent = Object.keys({ ...builders, ...operators })
    .filter((name) => !new RegExp(`\\bf\\.${name}\\b`).test(catalogue));

  // Two classes, and two bridges whose failures may have no caller.
  assertEquals(absent.sort(), [
    "Flow",
    "NoSuchElementError",
    "toObservable",
    "toReadableStream",
  ]);
});
