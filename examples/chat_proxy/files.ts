/** The files of the page. They are imported, so reading them needs no permission. */
import html from "./index.html" with { type: "text" };
import script from "./page.js" with { type: "text" };
import style from "./style.css" with { type: "text" };

const FILES = new Map([
  ["/", { type: "text/html", body: html }],
  ["/page.js", { type: "text/javascript", body: script }],
  ["/style.css", { type: "text/css", body: style }],
]);

/** No inline script, no `eval`, and no string that is parsed as markup. */
const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "connect-src 'self'",
  "img-src data:",
  "require-trusted-types-for 'script'",
].join("; ");

export function pageFile(path: string): Response | undefined {
  const file = FILES.get(path);
  return file && new Response(file.body, {
    headers: {
      "content-type": `${file.type}; charset=utf-8`,
      "content-security-policy": POLICY,
    },
  });
}
