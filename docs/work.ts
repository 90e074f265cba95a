import { range } from "@coldflow/flow";
import { serveWorker } from "@coldflow/flow/worker";

export const handlers = {
  countWords: (text: string) => text.split(" ").length,
  upTo: (end: number) => range(0, end),
};
serveWorker(handlers);
