/** A throwaway PostgreSQL server on loopback, for the `*_check.ts` files. */
import { execFileSync } from "node:child_process";
import { chownSync, existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { freePort } from "../runtimes/processes.ts";
import { type Server, startServer } from "./background.ts";

/** Debian keeps the server's programs here, in a folder for each version. */
const DEBIAN_FOLDER = "/usr/lib/postgresql";

/**
 * Starts an empty server, and resolves when it accepts connections. Its URL is
 * that of a superuser, who needs no password.
 */
export function startPostgres(): Promise<Server> {
  return startServer(async (folder, launch) => {
    const user = unprivilegedUser();
    if (user) chownSync(folder, user.uid, user.gid);
    const env = { ...process.env, LC_ALL: "C" };
    execFileSync(
      findProgram("initdb"),
      ["-D", ".", "-U", "postgres", "-A", "trust", "-E", "UTF8", "--no-sync"],
      { ...user, env, cwd: folder, stdio: "pipe" },
    );

    const port = await freePort();
    await launch(
      findProgram("postgres"),
      // `-k ""` makes no Unix socket, and `-F` turns fsync off.
      ["-D", folder, "-h", "127.0.0.1", "-p", `${port}`, "-k", "", "-F"],
      // This signal does not wait for clients to disconnect.
      { ...user, env, killSignal: "SIGINT" },
    ).printed("ready to accept connections");
    return `postgres://postgres@127.0.0.1:${port}/postgres`;
  });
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
