import { PlanError } from "../../index.js";
import { isWhole, linesOf } from "./lines.js";

// File format 1: a line that holds the key, then a line for each record.

export const HEADER_PREFIX = "planchart-file:1:";

/** No run fits in fewer bytes than these. */
const ZEROED_RUN = Buffer.alloc(128);

export const headerOf = (key: string): string => `${HEADER_PREFIX}${JSON.stringify(key)}\n`;

function refuse(path: string, problem: string): never {
  throw new PlanError("invalid-save", `The file ${JSON.stringify(path)} ${problem}.`);
}

/**
 * A file's whole records, each with the offset of its end. Version 0.2 wrote the first record in place,
 * so a crash could leave a beginning of the file, or a few zeros. Such a file has no records.
 */
export async function* recordsIn(
  path: string,
  key: string,
): AsyncGenerator<{ record: string; end: number }> {
  const header = Buffer.from(headerOf(key));
  let end = 0;
  for await (const line of linesOf(path)) {
    const isTorn = !isWhole(line);
    if (isTorn && end <= header.length && line.includes(ZEROED_RUN)) {
      refuse(path, "is damaged: it has zeros in the place of its records");
    }
    if (end === 0 && !line.equals(header.subarray(0, line.length))) {
      if (line.some((byte) => byte !== 0)) refuse(path, "is damaged, or of a newer format");
    }
    if (isTorn) return;
    end += line.length;
    if (end > header.length) yield { record: line.toString("utf8", 0, line.length - 1), end };
  }
}
