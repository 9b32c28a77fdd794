import { createHash, type Hash } from "node:crypto";
import type { IncomingMessage } from "node:http";
import { HttpError } from "./http-error.js";

const MAX_PART_BYTES = 1 << 20;

/** Slow enough to leave time for a pause or a reload. */
const LATENCY_MS = 250;

async function readPart(request: IncomingMessage): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request) {
    size += chunk.length;
    if (size <= MAX_PART_BYTES) chunks.push(chunk);
  }
  if (size > MAX_PART_BYTES) throw new HttpError(413, "A part may have at most 1 MiB.");
  return Buffer.concat(chunks);
}

/**
 * Takes files in parts, as `PUT /api/uploads?id=…&offset=…`, and keeps only their hashes. A part at
 * offset 0 begins afresh. Any other counts only if it is the next one, so it may be sent twice.
 */
export function createUploadApi(
  wait: (ms: number) => Promise<void>,
): (request: IncomingMessage, url: URL) => Promise<unknown> {
  const uploads = new Map<string, { received: number; hash: Hash }>();
  return async (request, { searchParams }) => {
    const id = searchParams.get("id");
    const offset = searchParams.get("offset") ?? "";
    if (request.method !== "PUT" || !id || !/^\d+$/.test(offset))
      throw new HttpError(400, "An upload is a PUT with an `id` and an `offset`.");
    const part = await readPart(request);
    const upload = (Number(offset) > 0 && uploads.get(id)) || {
      received: 0,
      hash: createHash("sha256"),
    };
    uploads.set(id, upload);
    if (Number(offset) === upload.received) {
      upload.hash.update(part);
      upload.received += part.length;
    }
    const answer = { received: upload.received, sha256: upload.hash.copy().digest("hex") };
    await wait(LATENCY_MS);
    return answer;
  };
}
