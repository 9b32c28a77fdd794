/** What can end a line, drive a terminal or reorder the text around it, and half a character. */
const UNPRINTABLE = /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}\p{Cs}]/gu;

function escapeOf(character: string): string {
  if (character < " ") return JSON.stringify(character).slice(1, -1);
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

/** The text on one line, with each unprintable character as its JSON escape. */
export const printable = (text: string): string => text.replace(UNPRINTABLE, escapeOf);

/** The start of a long text, and how long it was. */
export function truncate(text: string, maxLength: number): string {
  return text.length <= maxLength
    ? text
    : `${text.slice(0, maxLength)}… (${text.length} characters)`;
}

/** JSON that is safe to print, so that a user's text can never pass for the words around it. */
export const printableJson = (value: unknown): string =>
  printable(JSON.stringify(value) ?? "undefined");

const MAX_NAME_LENGTH = 200;

/** A name in a log, as JSON of bounded length. */
export const quoteName = (name: string): string => printableJson(truncate(name, MAX_NAME_LENGTH));
