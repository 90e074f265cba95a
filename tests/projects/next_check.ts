/** A real build of Next.js. Its Edge Runtime has APIs that throw when they are called. */
import { join } from "node:path";
import process from "node:process";
import { test } from "node:test";
import { assertEquals } from "@std/assert";
import { freePort, ROOT, Service } from "../runtimes/processes.ts";
import { Project, read } from "./project.ts";

process.env.NEXT_TELEMETRY_DISABLED = "1";
const NEXT = join(ROOT, "tests/projects/node_modules/next/dist/bin/next");

test("the library works in a route and in middleware on Next.js's Edge Runtime", async () => {
  using project = new Project("module", {
    // The project borrows its tools by links, which lead out of its folder.
    "next.config.js": `export default { turbopack: { root: "/" } };`,
    "programs.js": read("tests/projects/edge_programs.js"),
    "app/route/route.js": `
      export { respond as GET } from "../../programs.js";
      export const runtime = "edge";`,
    "middleware.js": `
      export { respond as middleware } from "./programs.js";
      export const config = { matcher: "/middleware" };`,
  });
  project.run(`node ${NEXT} build`);
  const port = await freePort();
  await using server = new Service(
    process.execPath,
    ...[NEXT, "start", project.path, "-H", "127.0.0.1", "-p", `${port}`],
  );
  await server.until((line) => line.includes("Ready"));

  for (const path of ["route", "middleware"]) {
    const response = await fetch(`http://127.0.0.1:${port}/${path}`);

    assertEquals(await response.json(), {
      runtime: "edge-runtime",
      errors: ["ERROR disk full", "ERROR no route"],
      squares: [0, 1, 4],
      debounced: [3],
      busy: "TimeoutError",
      users: ["ann", "bob"],
    });
  }
});
