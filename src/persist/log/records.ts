import { PlanError } from "../../index.js";
import { checksumOf } from "../envelope.js";

// Log format 1. What is written here must stay readable by every later version: `test/fixtures/saves-2`.

const PREFIX = "planchart-log:";
const HEADER = /^planchart-log:1:(\d+):(\d+):(base|more|end)$/;
const TRAILER_LENGTH = "\t#01234567".length;

/** A record is cut off at about this many characters, so that making it blocks nothing for long. */
const RECORD_SIZE = 128 * 1024;

/** An entry's key and its text, which is `undefined` if the entry is deleted. No text has a tab. */
export type Change = readonly [key: string, text: string | undefined];

/** A commit is one or more records, and counts only once its last is stored. */
export interface LogRecord {
  readonly commit: number;
  /** Its position in the commit, from 0. */
  readonly part: number;
  /** `base` begins a commit that holds every entry, and `end` ends any commit. */
  readonly kind: "base" | "more" | "end";
  readonly changes: readonly Change[];
}

export function refuseLog(problem: string, details = {}): never {
  throw new PlanError("invalid-save", `The stored run cannot be read: ${problem}`, details);
}

export function formatRecord({ commit, part, kind, changes }: LogRecord): string {
  const fields = [`${PREFIX}1:${commit}:${part}:${kind}`];
  for (const [key, text = ""] of changes) fields.push(JSON.stringify(key), text);
  const body = fields.join("\t");
  return `${body}\t#${checksumOf(body)}`;
}

/** Splits changes into the records of one commit. It reads them only as the records are asked for. */
export function* recordsOf(commit: number, all: Iterable<Change>, part = 0): Generator<LogRecord> {
  let changes: Change[] = [];
  let size = 0;
  for (const change of all) {
    if (size >= RECORD_SIZE) {
      yield { commit, part: part++, kind: "more", changes };
      [changes, size] = [[], 0];
    }
    changes.push(change);
    size += sizeOf(change);
  }
  if (part > 0 || changes.length > 0) yield { commit, part, kind: "end", changes };
}

export const sizeOf = ([key, text = ""]: Change): number => key.length + text.length + 4;

/** A killed process leaves a beginning of a record. A power cut may also leave zeros in it. */
function isTorn(text: string): boolean {
  if (text.startsWith("\0") || text.includes("\0".repeat(16))) return true;
  const hasTrailer = text.startsWith("\t#", text.length - TRAILER_LENGTH);
  return !hasTrailer && PREFIX.startsWith(text.slice(0, PREFIX.length));
}

/** Gives `undefined` for a torn record. `position` counts from 1, and is for the error. */
export function parseRecord(text: string, position: number): LogRecord | undefined {
  if (typeof text !== "string") refuseLog(`record ${position} is not a string.`);
  const version = /^planchart-log:(\d{1,9}):/.exec(text)?.[1] ?? "1";
  if (version !== "1") refuseLog(`its format is ${version}, and this version reads format 1.`);
  if (isTorn(text)) return undefined;
  const body = text.slice(0, -TRAILER_LENGTH);
  const [header = "", ...fields] = body.split("\t");
  const [, commit, part, kind] = HEADER.exec(header) ?? [];
  if (!kind || !text.endsWith(`\t#${checksumOf(body)}`)) {
    refuseLog(`record ${position} is damaged, or was edited.`);
  }
  const changes: Change[] = [];
  for (let at = 0; at < fields.length; at += 2) {
    changes.push([JSON.parse(fields[at] as string), fields[at + 1] || undefined]);
  }
  return { commit: Number(commit), part: Number(part), kind: kind as LogRecord["kind"], changes };
}
