/** What the bridges need from the host. */
import { askHost } from "../../_core/host.ts";

interface Host {
  readonly process?: { readonly stdout?: object; readonly stderr?: object };
}

/** Whether `stream` is the standard output or error of this thread. */
export function isOwnOutput(stream: object): boolean {
  return askHost(({ process }: Host) =>
    stream === process?.stdout || stream === process?.stderr
  ) ?? false;
}
