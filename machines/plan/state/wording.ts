import { isError, isGenerator } from "./value-kinds.js";

const MAX_QUOTED = 80;
const MAX_LISTED = 12;
/** Characters that make two names look alike, such as the byte-order mark. */
const INVISIBLE = /[\u00a0\u00ad\u200b\u2060\ufeff]/g;

/** A user's text inside a message: quoted, on one line, and of bounded length. */
export const quote = (text: string): string =>
  JSON.stringify(text.length > MAX_QUOTED ? `${text.slice(0, MAX_QUOTED)}…` : text).replace(
    INVISIBLE,
    (it) => `\\u${it.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );

/** The same for an error's message, whose own quotes stay plain. */
export const quoteMessage = (text: string): string =>
  quote(text).replace(/\\./g, (escaped) => (escaped === '\\"' ? '"' : escaped));

/** Joins the parts, leaving out the middle of a long list. */
export function joinSome(parts: readonly string[], separator = ", "): string {
  const hidden = parts.length - MAX_LISTED;
  const shown =
    hidden > 1 ? [...parts.slice(0, MAX_LISTED - 1), `(${hidden} more)`, parts.at(-1)] : parts;
  return shown.join(separator);
}

/** Says what was given, without ever running the value's own code. */
export function describeValue(value: unknown): string {
  if (typeof value === "string") return quote(value);
  if (typeof value === "function")
    return isGenerator(value) ? "a generator function" : "a function";
  if (typeof value === "bigint") return `${value}n`;
  if (Array.isArray(value)) return "a list";
  return typeof value === "object" && value ? "an object" : String(value);
}

export const describeError = (error: unknown): string =>
  isError(error) ? error.message : describeValue(error);

/** The edit distance, ignoring case, of the first 80 characters. */
export function editDistance(a: string, b: string): number {
  const letters = (text: string): string[] => [...text.slice(0, MAX_QUOTED).toLowerCase()];
  const target = letters(b);
  let row = target.map((_, index) => index + 1);
  letters(a).forEach((letter, line) => {
    let diagonal = line;
    let left = line + 1;
    row = row.map((above, index) => {
      left = Math.min(above + 1, left + 1, diagonal + (letter === target[index] ? 0 : 1));
      diagonal = above;
      return left;
    });
  });
  return row.at(-1) ?? a.length;
}

/** A sentence that offers the known name nearest to a wrong one, or nothing if none is near. */
export function suggest(wrong: string, known: Iterable<string>): string {
  let nearest: string | undefined;
  let least = Math.max(2, Math.ceil(wrong.length / 2)) + 1;
  for (const name of known) {
    if (Math.abs(name.length - wrong.length) >= least) continue;
    const steps = editDistance(wrong, name);
    if (steps < least) [nearest, least] = [name, steps];
  }
  return nearest === undefined ? "" : ` Did you mean ${quote(nearest)}?`;
}
