// deno-fmt-ignore-file
/** Holds every line of the table to the rules that all operators share. */
import { test } from "node:test";
import { assertEquals } from "@std/assert";
import * as operators from "@coldflow/flow/operators";
import { testContract } from "../tests/contract/clauses.ts";
import { TABLE } from "../tests/contract/table.ts";

/** Exports that the table cannot drive, and that have test files of their own. */
const TESTED_ELSEWHERE = [
  // Bound to a scope or to a hot flow
  "broadcastIn", "launchIn", "onSubscription", "produceIn", "shareIn", "stateIn", "whileSubscribed",
  // Bridges to the platform
  "pipeTo", "toObservable", "toReadableStream",
  // A callback
  "settled",
  // Errors
  "NoSuchElementError",
];

testContract(TABLE);

test("every operator and terminal has joined the contract", () => {
  const covered = [...TABLE.map((row) => row.subject.name), ...TESTED_ELSEWHERE];
  assertEquals(Object.keys(operators).filter((name) => !covered.includes(name)), []);
});
