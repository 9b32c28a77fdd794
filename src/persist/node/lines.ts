import { type FileHandle, open } from "node:fs/promises";
import { retryWhileBusy } from "./retry-while-busy.js";

const CHUNK_SIZE = 256 * 1024;
const NEWLINE = 0x0a;

export const ifMissing =
  <T>(value: T) =>
  (error: NodeJS.ErrnoException): T => {
    if (error.code === "ENOENT") return value;
    throw error;
  };

/** Reads until it has a newline, `size` bytes, or the end of the file. */
async function readAt(file: FileHandle, position: number, size: number): Promise<Buffer> {
  const buffer = Buffer.allocUnsafe(size);
  let filled = 0;
  while (filled < size) {
    const { bytesRead } = await file.read(buffer, filled, size - filled, position + filled);
    filled += bytesRead;
    if (bytesRead === 0 || buffer.subarray(0, filled).includes(NEWLINE)) break;
  }
  return buffer.subarray(0, filled);
}

/**
 * The lines of a file, each with its newline. Only the last can lack one. A missing file has none.
 * A line that a chunk cuts off is read again from its start, since an owner may write over a torn line.
 */
export async function* linesOf(path: string, chunkSize = CHUNK_SIZE): AsyncGenerator<Buffer> {
  const file = await retryWhileBusy(() => open(path, "r")).catch(ifMissing(undefined));
  if (!file) return;
  try {
    for (let position = 0, size = chunkSize; ; ) {
      let rest = await readAt(file, position, size);
      if (!rest.includes(NEWLINE)) {
        if (rest.length < size) {
          if (rest.length > 0) yield rest;
          return;
        }
        size *= 2;
      }
      for (let end = rest.indexOf(NEWLINE); end >= 0; end = rest.indexOf(NEWLINE)) {
        yield rest.subarray(0, end + 1);
        position += end + 1;
        rest = rest.subarray(end + 1);
      }
    }
  } finally {
    await file.close();
  }
}

export const isWhole = (line: Buffer): boolean => line.at(-1) === NEWLINE;
