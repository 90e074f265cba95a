/** Opens a file as a flow of bytes, and refuses the formats that are not text. */
import {
  catchError,
  type Flow,
  from,
  take,
  through,
  toArray,
} from "@coldflow/flow";
import { createReadStream } from "node:fs";
import { createGunzip } from "node:zlib";

/** Each format's first bytes in hexadecimal, and what to tell the user. */
const OTHER_FORMATS = [
  [
    "504b0304",
    "a workbook or a zip archive; unzip it, or save the sheet as CSV",
  ],
  ["d0cf11e0", "an Excel workbook; save the sheet as CSV"],
  [
    "53514c69746520666f726d6174203300",
    "a database; FILE comes before DATABASE",
  ],
  ["255044462d", "a PDF file; export the data as CSV"],
  ["5041523115", "a Parquet file; export the data as CSV"],
  ["28b52ffd", "compressed with zstd; unpack it first"],
  ["fd377a585a", "compressed with xz; unpack it first"],
  ["425a6839314159", "compressed with bzip2; unpack it first"],
];

/** The bytes of the file, unzipped if it is gzipped. */
export async function bytesOf(path: string): Promise<Flow<Uint8Array>> {
  if (!(await Deno.stat(path)).isFile) {
    throw new Error(`${path} is not a regular file`);
  }
  let bytes = from<Uint8Array>(() => createReadStream(path));
  if ((await hexOfStart(bytes)).startsWith("1f8b")) {
    bytes = bytes.pipe(
      through<Uint8Array, Uint8Array>(() => createGunzip()),
      catchError((cause) => {
        throw new Error(`Cannot unzip ${path}: ${(cause as Error).message}`);
      }),
    );
  }
  const start = await hexOfStart(bytes);
  const format = OTHER_FORMATS.find(([hex]) => start.startsWith(hex));
  if (format) throw new Error(`${path} is ${format[1]}`);
  return bytes;
}

async function hexOfStart(bytes: Flow<Uint8Array>): Promise<string> {
  const [chunk] = await bytes.pipe(take(1), toArray());
  return chunk?.subarray(0, 16).toHex() ?? "";
}
