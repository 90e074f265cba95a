/** Servers for the tests of the programs in examples/. For Deno only. */
import { first, from, lines } from "@coldflow/flow";

export interface Loopback extends AsyncDisposable {
  readonly port: number;
  readonly origin: string;
}

/** Serves on a free port until it is disposed of, which waits for its responses. */
export function loopback(
  handler: (request: Request) => Response | Promise<Response>,
): Loopback {
  const server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    handler,
  );
  const { port } = server.addr;
  return {
    port,
    origin: `http://127.0.0.1:${port}`,
    [Symbol.asyncDispose]: () => server.shutdown(),
  };
}

/** Waits until `child` prints its address. Disposing of it ends the process. */
export async function listening(child: Deno.ChildProcess): Promise<Loopback> {
  const banner = await from(child.stderr).pipe(lines(), first());
  const { port, origin } = new URL(/http:\S+/.exec(banner)?.[0] ?? banner);
  return {
    port: Number(port),
    origin,
    async [Symbol.asyncDispose]() {
      child.kill();
      await Promise.all([child.stdout.cancel(), child.status]);
    },
  };
}
