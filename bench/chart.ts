/** Draws the headline workloads as bars, in colours that suit any page. */
import { round } from "./markdown.ts";
import type { Result } from "./results.ts";
import { type WorkloadName, WORKLOADS } from "./workloads.ts";

const SHOWN: WorkloadName[] = [
  "array",
  "generator",
  "producer",
  "asyncMap",
  "mapConcurrent",
  "merge",
];
const PEERS = ["generators", "RxJS", "Effect", "most", "transducers", "p-map"];
const PANEL = { width: 400, height: 150, label: 84, bar: 230, row: 19 };
const GREY = "#7d8590";
const BLUE = "#2f81f7";

function drawPanel({ name, ratios }: Result, index: number): string {
  const bars = PEERS.filter((peer) => peer in ratios).map((
    peer,
  ): [string, number] => [peer, ratios[peer]]);
  bars.push(["flow", 1]);
  bars.sort((a, b) => a[1] - b[1]);
  const rows = bars.map(([library, ratio], row) => {
    const y = 24 + row * PANEL.row;
    const width = Math.max(1, Math.round(PANEL.bar * bars[0][1] / ratio));
    const fill = library === "flow" ? BLUE : GREY;
    const note = library === "flow" ? "" : `${round(ratio)}× the time`;
    return `<text x="${PANEL.label - 8}" y="${
      y + 11
    }" text-anchor="end" fill="${fill}">${library}</text>` +
      `<rect x="${PANEL.label}" y="${y}" width="${width}" height="13" rx="2" fill="${fill}"/>` +
      `<text x="${PANEL.label + width + 6}" y="${y + 11}">${note}</text>`;
  });
  const at = `${index % 2 * PANEL.width + 8} ${
    (index >> 1) * PANEL.height + 32
  }`;
  return `<g transform="translate(${at})"><text y="14" font-weight="700">${
    WORKLOADS[name].title
  }</text>\n${rows.join("\n")}</g>`;
}

export function drawChart(runtime: string, results: Result[]): string {
  const panels = results.filter(({ name }) => SHOWN.includes(name)).map(
    drawPanel,
  );
  const size = `width="${PANEL.width * 2 + 16}" height="${
    Math.ceil(panels.length / 2) * PANEL.height + 32
  }"`;
  return `<!-- deno-fmt-ignore-file -->
<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="system-ui, sans-serif" font-size="12" fill="${GREY}">
<text x="8" y="18">Values per second on ${runtime}. Longer is faster.</text>
${panels.join("\n")}
</svg>
`;
}
