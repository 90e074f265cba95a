import { fileURLToPath } from "node:url";
import { build, type BuildOptions, stop } from "esbuild";

const TOOLS = fileURLToPath(new URL("..", import.meta.url));

/** Bundles a program that imports the library by name, from its source. */
export async function bundle(
  program: string,
  options?: BuildOptions,
): Promise<string> {
  try {
    const { outputFiles } = await build({
      stdin: { contents: program, resolveDir: TOOLS },
      tsconfig: `${TOOLS}std/tsconfig.json`,
      bundle: true,
      format: "esm",
      target: "es2022",
      ...options,
      write: false,
    });
    return outputFiles[0].text;
  } finally {
    await stop();
  }
}
