import { join } from "node:path";
import { build, type Rolldown } from "vite";
import { ROOT } from "../runtimes/processes.ts";

/** No such file exists. Its folder is where its imports are looked up. */
const MAIN = join(ROOT, "main.js");

/**
 * Bundles a program as `vite build` does for a page. The name of the library
 * stands for its source.
 */
export async function bundleWithVite(
  program: string,
  { minify = true } = {},
): Promise<string> {
  const { output } = await build({
    root: ROOT,
    configFile: false,
    logLevel: "warn",
    resolve: { alias: { "@coldflow/flow": join(ROOT, "mod.ts") } },
    plugins: [{
      name: "program",
      resolveId: (id) => id === MAIN ? id : null,
      load: (id) => id === MAIN ? program : null,
    }],
    build: {
      minify,
      write: false,
      rolldownOptions: { input: MAIN, preserveEntrySignatures: "strict" },
    },
  }) as Rolldown.RolldownOutput;
  return output[0].code;
}
