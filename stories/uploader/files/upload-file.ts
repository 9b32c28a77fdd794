import { once } from "node:events";
import { createReadStream } from "node:fs";
import { type ClientRequest, type IncomingMessage, request } from "node:http";
import { createInterface } from "node:readline";
import { pipeline } from "node:stream/promises";
import type { OnProgress } from "../progress.js";
import { FileError } from "./file-error.js";
import type { LocalFile } from "./list-files.js";

/** A file that the server has verified. */
export interface Receipt {
  name: string;
  size: number;
  sha256: string;
}

class ServerBusyError extends Error {}

/** A busy server may accept a later attempt. A file that is gone, or has changed, will fail again. */
export const isRetryable = (error: unknown): boolean =>
  error instanceof FileError && error.cause instanceof ServerBusyError;

/** Streams a file to the server. Progress counts what the server says it has taken in. */
export async function uploadFile(
  file: LocalFile,
  sha256: string,
  server: URL,
  signal: AbortSignal,
  onProgress: OnProgress,
): Promise<Receipt> {
  onProgress({ file, stage: "uploading", bytes: 0 });
  const put = request(new URL(`/files/${encodeURIComponent(file.name)}`, server), {
    method: "PUT",
    headers: { expect: "100-continue", "x-size": file.size, "x-sha256": sha256 },
    signal,
  });
  try {
    const [, size] = await Promise.all([
      once(put, "continue").then(() => pipeline(createReadStream(file.path), put)),
      readReplies(put, (bytes) => onProgress({ file, stage: "uploading", bytes })),
    ]);
    onProgress({ file, stage: "uploaded", bytes: size });
    return { name: file.name, size, sha256 };
  } catch (error) {
    put.destroy();
    if (error instanceof ServerBusyError) onProgress({ file, stage: "refused", bytes: 0 });
    throw new FileError(file.name, error);
  }
}

/** Follows the server's byte counts up to its final answer, and returns the last count. */
async function readReplies(put: ClientRequest, onCount: (bytes: number) => void): Promise<number> {
  const [response] = (await once(put, "response")) as [IncomingMessage];
  if (response.statusCode === 503) throw new ServerBusyError("the server is busy");
  if (response.statusCode !== 200) throw new Error(`the server answered ${response.statusCode}`);

  let bytes = 0;
  for await (const line of createInterface({ input: response })) {
    if (line === "verified") return bytes;
    if (line === "mismatch") throw new Error("it changed after it was hashed");
    bytes = Number(line);
    onCount(bytes);
  }
  throw new Error("the server hung up");
}
