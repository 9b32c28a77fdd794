import { Parser } from "htmlparser2";

/** Where a page links or redirects to, without fragments and without what is no address. */
export function linksIn(html: string, { url, headers }: Response): URL[] {
  const location = headers.get("location");
  const hrefs = location ? [location] : [];
  const parser = new Parser({
    onopentag(name, { href }) {
      if (name === "a" && href) hrefs.push(href);
    },
  });
  parser.end(html);
  return hrefs
    .filter((href) => URL.canParse(href, url))
    .map((href) => Object.assign(new URL(href, url), { hash: "" }));
}
