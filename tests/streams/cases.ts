/** Each endpoint, between plain streams of its own family, with each ending. */
import {
  type Destination,
  DESTINATIONS,
  type Endpoint,
  type Source,
  SOURCES,
  TRANSFORMS,
} from "./endpoints.ts";

/** What an ending can act on. */
export interface Stage {
  readonly source: Source;
  readonly transform: Endpoint | undefined;
  readonly destination: Destination;
  readonly controller: AbortController;
}

export interface Ending {
  /** Before the start, after half of the bytes, or after all but the end. */
  readonly when?: "before" | "during" | "after";
  readonly act?: (stage: Stage) => void;
  /** Whether a step in the middle wants only the first half. */
  readonly stopsEarly?: boolean;
}

const ACTS: Record<string, (stage: Stage) => void> = {
  "an abort": ({ controller }) => controller.abort(),
  "the source fails": ({ source }) => source.fail(),
  "the source is destroyed": ({ source }) => source.destroy!(),
  "the transform fails": ({ transform }) => transform!.fail(),
  "the transform is destroyed": ({ transform }) => transform!.destroy!(),
  "the destination fails": ({ destination }) => destination.fail(),
  "the destination is destroyed": ({ destination }) => destination.destroy!(),
};

const ENDINGS: [name: string, ending: Ending][] = [
  ["completion", {}],
  ["an early stop", { stopsEarly: true }],
  ...Object.entries(ACTS).flatMap(([name, act]) =>
    (["before", "during", "after"] as const).map((when): [string, Ending] => [
      `${name} ${when}`,
      { when, act },
    ])
  ),
];

export interface Case extends Ending {
  readonly name: string;
  readonly isWeb: boolean;
  readonly source: string;
  readonly transform?: string;
  readonly destination: string;
}

const ROLES = [
  ["source", "from", SOURCES],
  ["transform", "through", TRANSFORMS],
  ["destination", "to", DESTINATIONS],
] as const;

export const CASES: Case[] = ROLES.flatMap(([role, word, table]) =>
  Object.keys(table).flatMap((endpoint) => {
    const isWeb = endpoint.includes(" web ");
    // Only the endpoint under test is destroyed. A web stream cannot be, and one
    // without `emitClose` tells nobody, so that `pipeline` hangs as we do.
    const isMute = endpoint.endsWith("emitClose");
    const fits = (name: string): boolean =>
      name.includes("destroyed")
        ? name.includes(role) && !isWeb && (!isMute || name.endsWith("before"))
        : !name.includes("transform") || role === "transform";
    return ENDINGS.filter(([name]) => fits(name)).map(([name, ending]) => ({
      name: `${word} ${endpoint}: ${name}`,
      isWeb,
      source: isWeb ? "a web ReadableStream" : "a Readable",
      destination: isWeb ? "a web WritableStream" : "a Writable",
      [role]: endpoint,
      ...ending,
    }));
  })
);
