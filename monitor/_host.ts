/** What the monitor needs from the host: the terminal. */
import { askHost } from "../_core/host.ts";

export interface StandardStream {
  readonly isTTY?: boolean;
  readonly columns?: number;
  readonly rows?: number;
  readonly bytesWritten?: number;
  write(text: string, onDone: (error?: unknown) => void): unknown;
  once?(event: "error", listener: () => void): unknown;
}

interface Host {
  readonly process?: {
    readonly env?: { readonly TERM?: string };
    readonly stdout?: StandardStream;
    readonly stderr?: StandardStream;
  };
  readonly Deno?: {
    readonly permissions: {
      querySync(wanted: { name: "env"; variable: string }): { state: string };
    };
  };
}

export function findStandardError(): StandardStream | undefined {
  return askHost(({ process }: Host) => process?.stderr);
}

/** Whether the terminal says that it cannot move its cursor. */
export function isTerminalDumb(): boolean {
  const name = askHost(({ process, Deno }: Host) => {
    // Without the permission, Deno would stop the program to ask for it.
    const access = Deno?.permissions.querySync({
      name: "env",
      variable: "TERM",
    });
    return access && access.state !== "granted"
      ? undefined
      : process?.env?.TERM;
  });
  return name === "dumb";
}

/** How much the program has written to the terminal, where the host counts that. */
export function bytesWrittenToTerminal(): number {
  const streams = askHost(({ process }: Host) => [
    process?.stdout,
    process?.stderr,
  ]);
  return (streams ?? [])
    .reduce((sum, it) => sum + (it?.isTTY ? it.bytesWritten ?? 0 : 0), 0);
}
