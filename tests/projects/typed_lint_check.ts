/** Code in the manual's style, under the rules of typescript-eslint that use types. */
import { test } from "node:test";
import { assert, assertEquals } from "@std/assert";
import { pagesOf } from "../docs/pages.ts";
import { codeBlocks } from "../lint/blocks.ts";
import { Project, read } from "./project.ts";

const DESTRUCTURING = `
import { actor, callbackFlow, createScope, onCompletion, produce, scope } from "@coldflow/flow";
import { runTest } from "@coldflow/flow/testing";

await scope(({ launch, cancel, signal }) => [launch, cancel, signal]);
const { launch, cancel, join } = createScope();
console.log(launch, cancel, join);
produce(createScope(), ({ send, trySend, close, onClose }) => [send, trySend, close, onClose]);
callbackFlow(({ awaitClose, launch }) => [awaitClose, launch]);
actor(createScope(), ({ channel, launch }) => [channel, launch]);
onCompletion((_, { emit, emitAll }) => [emit, emitAll]);
await runTest(({ advance, background, launch }) => [advance, background, launch]);
`;

test("no member that may be destructured is an unbound method", () => {
  const blocks = pagesOf(new URL("../../", import.meta.url)).flatMap((page) =>
    codeBlocks(read(page)).map(({ code, line }) => [
      `${page.replace(/\W/g, "_")}_${line}.ts`,
      code,
    ])
  );
  using project = new Project("module", {
    ...Object.fromEntries(blocks),
    "main.ts": DESTRUCTURING,
    "tsconfig.json": JSON.stringify({
      compilerOptions: {
        strict: true,
        target: "es2022",
        module: "nodenext",
        types: ["node"],
      },
    }),
    "eslint.config.js": `import { configs } from "typescript-eslint";
      export default [
        ...configs.recommendedTypeChecked,
        { languageOptions: { parserOptions: { project: true } } },
      ];`,
  });
  const results = JSON.parse(
    project.run(
      "../node_modules/.bin/eslint --format json *.ts || test $? = 1",
    ),
  );

  // The manual's blocks also import packages that this project lacks, so only
  // the one rule applies to them.
  const reports = results.flatMap(({ filePath, messages }) =>
    messages
      .filter(({ ruleId }) =>
        filePath.endsWith("main.ts") || !ruleId ||
        ruleId.endsWith("unbound-method")
      )
      .map(({ ruleId, line }) => `${filePath}:${line} ${ruleId}`)
  );
  assert(blocks.length > 0);
  assertEquals(reports, []);
});
