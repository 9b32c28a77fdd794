import { PlanError } from "../index.js";

// Text format 1. What is written here must stay readable by every later version: `test/fixtures/saves`.

const VERSION = /^planchart:(\d{1,9}):/;
const HEADER = /^planchart:1:(0|[1-9]\d{0,14}):([0-9a-f]{8}):/;

export function refuseText(problem: string, details = {}): never {
  throw new PlanError("invalid-save", `The text cannot be parsed: ${problem}`, details);
}

/** The 32-bit FNV-1a hash, which a change of any one character is sure to change. */
export function checksumOf(body: string): string {
  let sum = 0x811c9dc5;
  for (let at = 0; at < body.length; at++) sum = Math.imul(sum ^ body.charCodeAt(at), 0x01000193);
  return (sum >>> 0).toString(16).padStart(8, "0");
}

export const seal = (body: string): string =>
  `planchart:1:${body.length}:${checksumOf(body)}:${body}`;

/** The body of a text that is exactly as it was sealed. */
export function unseal(text: unknown): string {
  if (typeof text !== "string") {
    const given = text === null || text === undefined ? text : `a value of type ${typeof text}`;
    refuseText(`expected a string from \`stringify\`, but got ${given}.`);
  }
  const version = VERSION.exec(text)?.[1];
  if (version === undefined) refuseText("it does not begin as a text from `stringify` does.");
  if (version !== "1") refuseText(`its format is ${version}, and this version reads format 1.`);

  const [header, length, checksum] = HEADER.exec(text) ?? refuseText("its header is damaged.");
  const body = text.slice(header.length);
  if (body.length < Number(length)) {
    refuseText(`it is cut short, at ${body.length} of ${length} characters.`);
  }
  if (body.length > Number(length) || checksumOf(body) !== checksum) {
    refuseText("it is damaged, or was edited.");
  }
  return body;
}
