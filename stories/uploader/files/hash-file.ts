import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import type { OnProgress } from "../progress.js";
import { FileError } from "./file-error.js";
import type { LocalFile } from "./list-files.js";

const CHUNK = 1024 * 1024;

/** Streams a file through SHA-256, and returns the digest in hex. */
export async function hashFile(
  file: LocalFile,
  signal: AbortSignal,
  onProgress: OnProgress,
): Promise<string> {
  const hash = createHash("sha256");
  const highWaterMark = Math.min(file.size + 1024, CHUNK);
  let bytes = 0;
  onProgress({ file, stage: "hashing", bytes });
  try {
    for await (const chunk of createReadStream(file.path, { signal, highWaterMark })) {
      hash.update(chunk);
      bytes += chunk.length;
      onProgress({ file, stage: "hashing", bytes });
    }
  } catch (error) {
    throw new FileError(file.name, error);
  }
  onProgress({ file, stage: "hashed", bytes });
  return hash.digest("hex");
}
