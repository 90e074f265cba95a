/** Finds out what separates the fields of a CSV file. */

const DELIMITERS = [",", ";", "\t", "|"];
const QUOTED_FIELD = /(?<=^|[,;\t|]) *(?:"[^"]*")+/gm;

/** The value of `--delimiter`. A tab is hard to type, so `\t` and `tab` mean one. */
export function toDelimiter(flag: string): string {
  if (flag === "" || /["\r\n]/.test(flag)) {
    throw new Error("--delimiter must not be empty, a quote or a line break");
  }
  return /^(\\t|tab)$/i.test(flag) ? "\t" : flag;
}

/**
 * The delimiter that gives the rows as many fields as the header. `sample` is
 * the text from the header on. Throws if more than one does.
 */
export function guessDelimiter(sample: string): string {
  const [firstLine = "", ...rows] = sample.replace(QUOTED_FIELD, "_")
    .split(/\r\n?|\n/).filter((line) => /[^\s,;|]/.test(line));
  // A tab after another delimiter only lines the columns up.
  const header = firstLine.replace(/(?<=[,;|])\t+/g, " ");
  const byFrequency = DELIMITERS.filter((it) => header.includes(it))
    .sort((a, b) => countIn(header, b) - countIn(header, a));
  const [best, ...others] = byFrequency.filter((it) => fits(it, header, rows));

  if (best === undefined) {
    // The header has one column, or is a title. The caller checks which.
    const isInMostRows = (delimiter: string) =>
      rows.filter((row) => row.includes(delimiter)).length >
        (rows.length + 1) / 2;
    return byFrequency[0] ?? DELIMITERS.find(isInMostRows) ?? ",";
  }
  // As the comma in `Name, first;Town;Age`: rarer, and followed by a space.
  const isPunctuation = (other: string) =>
    countIn(header, other) < countIn(header, best) &&
    countIn(header, `${other} `) === countIn(header, other) &&
    !header.includes(`${best} `);
  if (others.every(isPunctuation)) return best;
  const names = [best, ...others].map((it) => JSON.stringify(it));
  throw new Error(
    `The fields could be separated by ${
      names.join(" or ")
    }; say which with --delimiter`,
  );
}

const countIn = (text: string, part: string): number =>
  text.split(part).length - 1;

/** Whether at least half of the rows have the header's number of fields. */
function fits(delimiter: string, header: string, rows: string[]): boolean {
  const filledWidth = (line: string): number =>
    line.split(delimiter).findLastIndex((field) => field.trim() !== "") + 1;
  const width = filledWidth(header);
  const fitting = rows.filter((row) =>
    countIn(row, delimiter) + 1 >= width && filledWidth(row) <= width
  );
  return fitting.length >= rows.length / 2;
}
