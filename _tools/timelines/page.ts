/** The text of docs/timelines.md. */
import { SCENES } from "./scenes.ts";

const INTRODUCTION = `# Timelines

Each picture is drawn from a real run. Time goes from left to right.

- A label is a value: blue from an input, purple from an inner flow, and green in the output.
- A thin line is a flow that is being collected, and a thick amber one a source that waits for its \`emit\`.
- A box is a callback that is busy.
- An upright bar is a completion, a cross a cancellation, and a red triangle a failure.

Values at the same time share a label, and a cross right after a value has its time.
`;

export function writePage(): string {
  const sections = Object.entries(SCENES).map(([name, [text]]) => {
    const heading = name.replace("-", " with ");
    return `## ${heading}\n\n${text}\n\n![${name}](timelines/${name}.svg)\n`;
  });
  return [INTRODUCTION, ...sections].join("\n");
}
