import { pluralize } from "../../observe/format.js";

const MAX_NAME_LENGTH = 200;

/** Control characters, and those that reverse the text around them. */
const INVISIBLE = /[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu;

const escapeCharacter = (character: string): string =>
  `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;

/** A name as one line of bounded length, with no invisible character in it. */
export function formatName(name: string): string {
  const shown = name.slice(0, MAX_NAME_LENGTH).replace(INVISIBLE, escapeCharacter);
  return name.length > MAX_NAME_LENGTH ? `${shown}…` : shown;
}

/** The same for longer text, which keeps its lines and tabs. */
export function truncateText(text: string, length: number): string {
  const shown = text
    .slice(0, length)
    .replace(INVISIBLE, (it) => (/[\n\t]/.test(it) ? it : escapeCharacter(it)));
  return text.length > length
    ? `${shown}… ${pluralize(text.length - length, "more character")}`
    : shown;
}
