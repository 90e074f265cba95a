/** Reads an API whose pages each name the next one. */
import { type Flow, flow, from } from "@coldflow/flow";

interface Page {
  readonly items: string[];
  readonly next?: string;
}

export function itemsFrom(start: string): Flow<string> {
  return flow<string>(async (ctx) => {
    let url: string | undefined = start;
    while (url) {
      const response = await fetch(url, ctx);
      const body = await response.text();
      if (!response.ok) throw new Error(`HTTP ${response.status}: ${body}`);
      const page: Page = JSON.parse(body);
      await ctx.emitAll(from(page.items));
      url = page.next;
    }
  });
}
