import { printable, truncate } from "./text.js";

const MAX_LINE_LENGTH = 80;

/**
 * Even inside quotes, Mermaid reads directives, HTML, Markdown, formulas and icons, and it takes any
 * line with "direction LR" for a statement. So only what is known to be plain is left as it is.
 */
const NOT_PLAIN = /[^\p{L}\p{M}\p{N} ,./-]|^[ -]| $|(?<= |direction) |(?<=^\d+|www)\./giu;

/** Mermaid's own placeholders for `&` and `;`. It replaces them in the finished diagram, escaped or not. */
const PLACEHOLDER = /ﬂ(?=°)|¶(?=ß)/g;
const WORD_JOINER = "\u2060";

const escapeLine = (line: string): string =>
  printable(truncate(line, MAX_LINE_LENGTH))
    .replace(PLACEHOLDER, `$&${WORD_JOINER}`)
    .replace(NOT_PLAIN, (it) => `#${it.codePointAt(0)};`);

/** A quoted label that shows each line as the text that it is. */
export const mermaidLabel = (...lines: string[]): string =>
  `"${lines.filter(Boolean).map(escapeLine).join("<br>")}"`;
