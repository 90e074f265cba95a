import sniffEncoding from "html-encoding-sniffer";
import { Parser } from "htmlparser2";
import { isUtf8 } from "node:buffer";
import { MIMEType } from "node:util";

/** The response's `Content-Type`, if it is one of HTML. */
export function htmlType({ headers }: Response): MIMEType | undefined {
  const header = headers.get("content-type") ?? "";
  const isHtml = /^(text\/html|application\/xhtml\+xml)[ \t]*(;|$)/i.test(
    header,
  );
  return isHtml ? new MIMEType(header) : undefined;
}

/**
 * Where the links of the page at `url` lead.
 * A query is always encoded as UTF-8, where a browser uses the page's encoding.
 */
export function htmlLinks(
  url: URL,
  bytes: Uint8Array,
  type: MIMEType,
): URL[] {
  const hrefs: string[] = [];
  let base: URL | undefined;
  new Parser({
    onopentag(name, { href }) {
      if (href === undefined) return;
      if (name === "a" || name === "area") hrefs.push(href);
      if (name === "base") base ??= URL.parse(href, url) ?? url;
    },
  }).end(decode(bytes, type));
  return hrefs.flatMap((href) => URL.parse(href, base ?? url) ?? []);
}

/** Takes the encoding from a BOM, the header or a `<meta>`, or else guesses it. */
function decode(bytes: Uint8Array, type: MIMEType): string {
  // The package declares no types, and those that are inferred are wrong.
  const sniff = sniffEncoding as (bytes: Uint8Array, options: object) => string;
  const encoding = sniff(bytes, {
    transportLayerEncodingLabel: type.params.get("charset") ?? undefined,
    defaultEncoding: isUtf8(bytes) ? "UTF-8" : "windows-1252",
  });
  return new TextDecoder(encoding).decode(bytes);
}
