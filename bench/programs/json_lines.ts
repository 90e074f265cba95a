/**
 * Parses gzipped JSON Lines, enriches 16 records at a time, and writes them in
 * their order, in batches of 500.
 *
 * Usage: `node bench/programs/json_lines.ts [MEGABYTES=20]`
 */
import { compare, type Program } from "./files.ts";

function loader(name: string): () => Promise<Program> {
  return async () => (await import(`./json_lines/${name}.ts`)).program;
}

await compare({
  module: import.meta.url,
  programs: {
    flow: loader("flow"),
    "stream.pipeline": loader("pipeline"),
    "generators and p-map": loader("generators"),
    Effect: loader("effect"),
  },
  megabytes: 20,
  lineOf(id) {
    const user = id * 7919 % 1_000_003;
    return JSON.stringify({
      id,
      user,
      path: `/caf\u00e9/menu?page=${id % 97}`,
      agent: `Browser/${user % 40}.0 (Linux; x86_64)`,
    });
  },
});
