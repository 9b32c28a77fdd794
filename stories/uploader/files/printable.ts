import { isUtf8 } from "node:buffer";

const UNSAFE = /[\\\p{Control}\p{Bidi_Control}\p{Line_Separator}\p{Paragraph_Separator}]/gu;
const NOT_PLAIN_ASCII = /\\|[^ -~]/g;

/**
 * A file's name as one line of text that a terminal will show and not obey. Different names stay
 * different, even those that are not UTF-8.
 */
export function printable(name: Buffer): string {
  const isText = isUtf8(name);
  const text = name.toString(isText ? "utf8" : "latin1");
  return text.replace(isText ? UNSAFE : NOT_PLAIN_ASCII, (character) => {
    if (character === "\\") return "\\\\";
    const code = character.charCodeAt(0);
    const hex = code.toString(16).padStart(2, "0");
    return isText && code > 0x7f ? `\\u{${hex}}` : `\\x${hex}`;
  });
}
