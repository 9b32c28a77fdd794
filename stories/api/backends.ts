// Two servers that stand in for a database and for another company's API. They count what they get.
import { setTimeout as sleep } from "node:timers/promises";
import { type LocalServer, listen } from "../parts/listen.js";

const QUERY_MS = 30;
const CALLS_PER_SECOND = 25;

export interface DatabaseStats {
  queries: number;
  mostAtOnce: number;
}

export interface ProviderStats {
  /** When each call came, in ms. */
  calls: number[];
  refused: number;
}

/** Answers `GET /TABLE/ID` once `work` has resolved. It has no row 0. */
export async function startDatabase(
  work: () => Promise<unknown> = () => sleep(QUERY_MS),
): Promise<LocalServer & { stats: DatabaseStats }> {
  const stats = { queries: 0, mostAtOnce: 0 };
  let atOnce = 0;
  const server = await listen(async ({ url = "" }, response) => {
    const [, table, id] = url.split("/");
    stats.queries++;
    stats.mostAtOnce = Math.max(stats.mostAtOnce, ++atOnce);
    await work();
    atOnce--;
    response.writeHead(id === "0" ? 404 : 200).end(JSON.stringify({ table, id }));
  });
  return { ...server, stats };
}

/** Answers with a score, or with 429 beyond `limit` calls in a second. */
export async function startProvider(
  limit = CALLS_PER_SECOND,
): Promise<LocalServer & { stats: ProviderStats }> {
  const stats: ProviderStats = { calls: [], refused: 0 };
  const accepted: number[] = [];
  const server = await listen((_, response) => {
    const now = performance.now();
    stats.calls.push(now);
    if (now - (accepted.at(-limit) ?? -Infinity) < 1000) {
      stats.refused++;
      response.writeHead(429, { "retry-after": "1" }).end();
    } else {
      accepted.push(now);
      response.end("700");
    }
  });
  return { ...server, stats };
}
