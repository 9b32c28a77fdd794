import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { json } from "node:stream/consumers";
import type { Receipt } from "../files/upload-file.js";
import { receiveFile } from "./receive-file.js";

/** The first attempt of one file in this many is refused. */
export const REFUSE_EVERY = 7;

/** What the server saw, as a check on the plan's limits and retries. */
export interface ServerStats {
  refused: number;
  maxConcurrent: number;
}

interface UploadServer {
  readonly url: URL;
  readonly stats: Readonly<ServerStats>;
  close(): Promise<void>;
}

/**
 * Serves two routes on a free loopback port:
 * - `PUT /files/NAME` answers 503, or lines of byte counts and then `verified` or `mismatch`.
 * - `PUT /manifest` answers 204 if it lists exactly the verified files, else 409.
 */
export async function startServer(minDuration: number): Promise<UploadServer> {
  const stats: ServerStats = { refused: 0, maxConcurrent: 0 };
  const seen = new Set<string>();
  const verified = new Map<string, string>();
  let concurrent = 0;

  async function putFile(
    name: string,
    request: IncomingMessage,
    response: ServerResponse,
  ): Promise<void> {
    const isRefused = !seen.has(name) && seen.size % REFUSE_EVERY === 0;
    seen.add(name);
    if (isRefused) {
      stats.refused += 1;
      response.writeHead(503).end();
      return;
    }
    concurrent += 1;
    stats.maxConcurrent = Math.max(stats.maxConcurrent, concurrent);
    const sha256 = await receiveFile(request, response, minDuration).finally(() => {
      concurrent -= 1;
    });
    const matches = sha256 === request.headers["x-sha256"];
    if (matches) verified.set(name, sha256);
    response.end(matches ? "verified\n" : "mismatch\n");
  }

  async function putManifest(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const receipts = (await json(request)) as Receipt[];
    const matches =
      receipts.length === verified.size &&
      receipts.every(({ name, sha256 }) => verified.get(name) === sha256);
    response.writeHead(matches ? 204 : 409).end();
  }

  async function route(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const path = request.method === "PUT" ? request.url : undefined;
    const name = path?.match(/^\/files\/(.+)/)?.[1];
    try {
      if (name) await putFile(decodeURIComponent(name), request, response);
      else if (path === "/manifest") await putManifest(request, response);
      else response.writeHead(404).end();
    } catch {
      // The client has hung up, or has sent nonsense.
      response.destroy();
    }
  }

  // The defaults would cut off a very large file, and refuse a very long name.
  const server = createServer({ requestTimeout: 0, maxHeaderSize: 128 * 1024 }, route);
  server.on("checkContinue", route).listen(0, "127.0.0.1");
  await once(server, "listening");

  return {
    url: new URL(`http://127.0.0.1:${(server.address() as AddressInfo).port}`),
    stats,
    async close(): Promise<void> {
      server.close().closeAllConnections();
      await once(server, "close");
    },
  };
}
