import { createHash } from "node:crypto";
import type { IncomingMessage, ServerResponse } from "node:http";
import { throttle } from "./throttle.js";

/**
 * Takes in a file and returns its hash; the bytes are thrown away. Meanwhile it replies with
 * lines that count them, about one for each hundredth of the file.
 */
export async function receiveFile(
  request: IncomingMessage,
  response: ServerResponse,
  minDuration: number,
): Promise<string> {
  const size = Number(request.headers["x-size"]);
  const hash = createHash("sha256");
  let bytes = 0;
  let counted = 0;
  response.writeContinue();
  for await (const piece of throttle(request, size, minDuration)) {
    hash.update(piece);
    bytes += piece.length;
    if (bytes - counted < size / 100) continue;
    counted = bytes;
    response.write(`${bytes}\n`);
  }
  if (bytes > counted) response.write(`${bytes}\n`);
  return hash.digest("hex");
}
