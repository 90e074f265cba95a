/** What a message holds, and the rows that it becomes. */

/** A row of the table `readings`. */
export interface Reading {
  readonly device: string;
  /** In milliseconds since 1970. */
  readonly time: number;
  readonly name: string;
  readonly value: number;
}

/** A message that can never be stored, however often it is tried. */
export class BadMessage extends Error {
  override name = "BadMessage";
}

const utf8 = new TextDecoder("utf-8", { fatal: true });

/** Gives a row for each of a message's `values`. It may have none. */
export function readingsOf(data: Uint8Array): Reading[] {
  const { device, time, values } = parse(data) ?? {};
  if (typeof device !== "string") throw new BadMessage("It names no device");
  if (!Number.isSafeInteger(time)) {
    throw new BadMessage("Its time is not a whole number");
  }
  if (typeof values !== "object" || !values || Array.isArray(values)) {
    throw new BadMessage("Its values are not an object");
  }
  return Object.entries(values).map(([name, value]) => {
    if (typeof value === "number") return { device, time, name, value };
    throw new BadMessage(`Its value "${name}" is not a number`);
  });
}

function parse(data: Uint8Array) {
  try {
    return JSON.parse(utf8.decode(data));
  } catch (cause) {
    throw new BadMessage("It is not JSON in UTF-8", { cause });
  }
}
