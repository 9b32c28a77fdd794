import { open } from "node:fs/promises";

const CHUNK_SIZE = 256 * 1024;
const NEWLINE = 0x0a;

export const ifMissing =
  <T>(value: T) =>
  (error: NodeJS.ErrnoException): T => {
    if (error.code === "ENOENT") return value;
    throw error;
  };

/** The lines of a file, each with its newline. Only the last can lack one. A missing file has none. */
export async function* linesOf(path: string, chunkSize = CHUNK_SIZE): AsyncGenerator<Buffer> {
  const file = await open(path, "r").catch(ifMissing(undefined));
  if (!file) return;
  try {
    let pieces: Buffer[] = [];
    for (;;) {
      const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(chunkSize), 0, chunkSize);
      if (bytesRead === 0) break;
      let rest = buffer.subarray(0, bytesRead);
      for (let end = rest.indexOf(NEWLINE); end >= 0; end = rest.indexOf(NEWLINE)) {
        yield Buffer.concat([...pieces, rest.subarray(0, end + 1)]);
        pieces = [];
        rest = rest.subarray(end + 1);
      }
      if (rest.length > 0) pieces.push(rest);
    }
    if (pieces.length > 0) yield Buffer.concat(pieces);
  } finally {
    await file.close();
  }
}

export const isWhole = (line: Buffer): boolean => line.at(-1) === NEWLINE;
