/** React Native compiles every package with its own Babel preset. */
import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { SYMBOLS } from "../packaging/symbols.ts";
import { PACKAGES, Project } from "./project.ts";

/** Compiles each file of the package and the program in place, to CommonJS. */
const COMPILE = `
  const { readdirSync, writeFileSync } = require("node:fs");
  const { transformFileSync } = require("@babel/core");

  const root = "node_modules/@coldflow/flow";
  const files = readdirSync(root, { recursive: true })
    .filter((name) => name.endsWith(".js"))
    .map((name) => root + "/" + name);
  const options = { presets: ["module:@react-native/babel-preset"] };
  for (const file of [...files, "main.js"]) {
    writeFileSync(file, transformFileSync(file, options).code);
  }
  const manifest = { ...require("./" + root + "/package.json"), type: "commonjs" };
  writeFileSync(root + "/package.json", JSON.stringify(manifest));
`;

for (const from of PACKAGES) {
  test(`${from}: React Native's Babel preset compiles the package, and the result runs`, () => {
    const files = { "compile.js": COMPILE, "main.js": SYMBOLS.code };
    using project = new Project("commonjs", files, from);
    project.run("node compile.js");

    assertEquals(project.run("node main.js"), SYMBOLS.printed);
  });
}
