import { once } from "node:events";
import { type IncomingMessage, request } from "node:http";
import type { FileError } from "./files/file-error.js";
import type { Receipt } from "./files/upload-file.js";

interface Manifest {
  receipts: Receipt[];
  failures: FileError[];
}

/** Lists what became of each file, and has the server confirm that it verified just those. */
export async function sendManifest(
  receipts: AsyncIterable<Receipt>,
  failures: AsyncIterable<FileError>,
  server: URL,
  signal: AbortSignal,
): Promise<Manifest> {
  const manifest: Manifest = { receipts: [], failures: [] };
  for await (const receipt of receipts) manifest.receipts.push(receipt);
  for await (const failure of failures) manifest.failures.push(failure);

  const put = request(new URL("/manifest", server), { method: "PUT", signal });
  put.end(JSON.stringify(manifest.receipts));
  const [response] = (await once(put, "response")) as [IncomingMessage];
  response.resume();
  if (response.statusCode !== 204) {
    throw new Error(`the server rejected the manifest with status ${response.statusCode}`);
  }
  return manifest;
}
