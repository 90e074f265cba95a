/** Looks 50 fresh rows up, eight at a time, as the handler of a request might. */
import { from, mapConcurrent, toArray } from "@coldflow/flow";
import pMap from "p-map";
import { manyTimes } from "./measure.ts";

interface Row {
  readonly id: number;
  readonly name: string;
}

function freshRows(): Row[] {
  return Array.from({ length: 50 }, (_, id) => ({ id, name: `row ${id}` }));
}

async function lookUp({ id, name }: Row): Promise<Row> {
  return { id: await Promise.resolve(id * 2), name };
}

function checksum(rows: Row[]): number {
  return rows.reduce((sum, { id }, index) => sum + id * index, 0);
}

export function flow(): Promise<number> {
  return manyTimes(() =>
    from(freshRows())
      .pipe(mapConcurrent(lookUp, { concurrency: 8 }), toArray())
      .then(checksum)
  );
}

export function withPMap(): Promise<number> {
  return manyTimes(() =>
    pMap(freshRows(), lookUp, { concurrency: 8 }).then(checksum)
  );
}
