/** What every program does with a record, apart from moving it along. */
import { setImmediate } from "node:timers/promises";

export const CONCURRENCY = 16;
export const BATCH = 500;

export interface Visit {
  readonly user: number;
  readonly country?: string;
}

const COUNTRIES = ["BR", "DE", "IN", "JP", "US"];

export function parse(line: string): Visit {
  return JSON.parse(line);
}

/** A stand-in for a lookup, which answers in the next turn of the event loop. */
export async function enrich(visit: Visit): Promise<Visit> {
  const country = await setImmediate(COUNTRIES[visit.user % COUNTRIES.length]);
  return { ...visit, country };
}

/** One line for a batch, so that equal output means equal batches. */
export function serialize(batch: readonly Visit[]): string {
  return `${JSON.stringify(batch)}\n`;
}
