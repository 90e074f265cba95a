/** What the monitor needs from the host: the terminal. */
import { askHost } from "../_core/host.ts";

export interface StandardStream {
  readonly isTTY?: boolean;
  readonly columns?: number;
  readonly bytesWritten?: number;
  write(text: string): unknown;
}

interface Host {
  readonly process?: {
    readonly stdout?: StandardStream;
    readonly stderr?: StandardStream;
  };
}

export function findStandardError(): StandardStream | undefined {
  return askHost(({ process }: Host) => process?.stderr);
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
