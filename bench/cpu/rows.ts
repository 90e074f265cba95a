/** Looks 50 fresh rows up, eight at a time, as the handler of a request might. */
import { from, mapConcurrent, toArray } from "@coldflow/flow";
import pMap from "p-map";
import { manyTimes } from "./measure.ts";

interface Row {
  readonly id: number;
  readonly name: string;
}

function freshRows(): Row[] {
  const rows: Row[] = [];
  for (let id = 0; id < 50; id++) rows.push({ id, name: "A row" });
  return rows;
}

function lookUp({ id, name }: Row): Promise<Row> {
  return Promise.resolve({ id: id * 2, name });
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
