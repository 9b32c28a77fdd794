import type { IncomingMessage, ServerResponse } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { createDashboardApi } from "./dashboard.js";
import { HttpError } from "./http-error.js";
import { createUploadApi } from "./uploads.js";

type Handler = (request: IncomingMessage, response: ServerResponse, next: () => void) => void;

/**
 * Answers the stories' requests under `/api/`, and leaves all others to `next`. It calls `wait`
 * to be as slow as a distant server.
 */
export function createApi(wait: (ms: number) => Promise<void> = sleep): Handler {
  const dashboard = createDashboardApi(wait);
  const uploads = createUploadApi(wait);

  async function answer(request: IncomingMessage): Promise<unknown> {
    const url = new URL(request.url as string, "http://127.0.0.1");
    // The stories' "Server outage" box sets this cookie, so that an outage is one browser's alone.
    if (/(^|; )outage=on/.test(request.headers.cookie ?? "")) {
      await wait(200);
      throw new HttpError(503, "The server is down.");
    }
    return (url.pathname === "/api/uploads" ? uploads : dashboard)(request, url);
  }

  return (request, response, next) => {
    if (!request.url?.startsWith("/api/")) return next();
    const send = (status: number, body: unknown): unknown =>
      response
        .writeHead(status, { "content-type": "application/json", "cache-control": "no-store" })
        .end(JSON.stringify(body));
    answer(request).then(
      (body) => send(200, body),
      (error) => send(error instanceof HttpError ? error.status : 500, { message: error.message }),
    );
  };
}
