/** A throwaway PostgreSQL server on loopback, for the `*_check.ts` files. */
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import {
  chownSync,
  existsSync,
  mkdtempSync,
  readdirSync,
  rmSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { freePort } from "../runtimes/processes.ts";

/** A running server. Disposing of it stops it and deletes its data. */
export interface Postgres extends AsyncDisposable {
  /** The connection string of a superuser, who needs no password. */
  readonly url: string;
}

/** Debian keeps the server's programs here, in a folder for each version. */
const DEBIAN_FOLDER = "/usr/lib/postgresql";

/** Starts an empty server, and resolves when it accepts connections. */
export async function startPostgres(): Promise<Postgres> {
  const folder = mkdtempSync(join(tmpdir(), "postgres-"));
  try {
    return await startIn(folder);
  } catch (error) {
    rmSync(folder, { recursive: true });
    throw error;
  }
}

async function startIn(folder: string): Promise<Postgres> {
  const user = unprivilegedUser();
  if (user) chownSync(folder, user.uid, user.gid);
  const options = { ...user, cwd: folder };
  execFileSync(
    findProgram("initdb"),
    ["-D", folder, "-U", "postgres", "-A", "trust", "-E", "UTF8", "--no-sync"],
    { ...options, env: { ...process.env, LC_ALL: "C" }, stdio: "pipe" },
  );

  const port = await freePort();
  const server = spawn(
    findProgram("postgres"),
    // `-k ""` makes no Unix socket, and `-F` turns fsync off.
    ["-D", folder, "-h", "127.0.0.1", "-p", `${port}`, "-k", "", "-F"],
    { ...options, stdio: ["ignore", "ignore", "pipe"] },
  );
  const exited = once(server, "exit");
  await new Promise<void>((resolve, reject) => {
    let log = "";
    server.stderr.on("data", (text) => {
      log += text;
      if (log.includes("ready to accept connections")) resolve();
    });
    exited.then(() => reject(new Error(`PostgreSQL ended:\n${log}`)), reject);
  });

  return {
    url: `postgres://postgres@127.0.0.1:${port}/postgres`,
    async [Symbol.asyncDispose]() {
      // This signal does not wait for clients to disconnect.
      server.kill("SIGINT");
      await exited;
      rmSync(folder, { recursive: true });
    },
  };
}

/** The newest of Debian's versions, or else the name, to be found on the path. */
function findProgram(name: string): string {
  const versions = existsSync(DEBIAN_FOLDER) ? readdirSync(DEBIAN_FOLDER) : [];
  return versions.sort((a, b) => Number(b) - Number(a))
    .map((version) => join(DEBIAN_FOLDER, version, "bin", name))
    .find((path) => existsSync(path)) ?? name;
}

/** PostgreSQL refuses to run as root, so root runs it as `nobody`. */
function unprivilegedUser(): { uid: number; gid: number } | undefined {
  if (process.getuid?.() !== 0) return undefined;
  const id = (flag: string) => Number(execFileSync("id", [flag, "nobody"]));
  return { uid: id("-u"), gid: id("-g") };
}
