import { getMaxListeners } from "node:events";
import { test } from "node:test";
import * as f from "@coldflow/flow";
import { assert } from "@std/assert";

test("the signal of a context has a limit of listeners above Node's default", () =>
  f.scope(({ signal }) => assert(getMaxListeners(signal) > 10)));
