import { setTimeout as sleep } from "node:timers/promises";
import { type LocalServer, listen } from "../parts/listen.js";

export const PAGES = 20;
const PAGE_MS = 100;
/** The first request for this page gets a 429. */
export const BUSY_PATH = "/8";

/** What a site saw of its visitors. */
export interface SiteStats {
  requests: { path: string; at: number }[];
  mostAtOnce: number;
  /** When it answered 429, and so asked for a pause of `retryAfter` seconds. */
  refusedAt: number | undefined;
}

export interface Site extends LocalServer {
  readonly stats: SiteStats;
}

/** Each page links to two further ones, to one that does not exist, and back to the first. */
function pageAt(number: number): string {
  const next = [2 * number + 1, 2 * number + 2].filter((it) => it < PAGES);
  const links = [...next.map((it) => `/${it}`), "/missing", "/0#top", "mailto:nobody"];
  return `<!doctype html>${links.map((href) => `<a href="${href}">${href}</a>`).join("")}`;
}

/** A slow site on loopback, whose `/` redirects to `/0`. */
export async function startSite(retryAfter = 1): Promise<Site> {
  const stats: SiteStats = { requests: [], mostAtOnce: 0, refusedAt: undefined };
  let atOnce = 0;
  const server = await listen(async ({ url: path = "" }, response) => {
    stats.requests.push({ path, at: performance.now() });
    stats.mostAtOnce = Math.max(stats.mostAtOnce, ++atOnce);
    await sleep(PAGE_MS);
    atOnce--;
    if (path === BUSY_PATH && stats.refusedAt === undefined) {
      stats.refusedAt = performance.now();
      response.writeHead(429, { "retry-after": String(retryAfter) }).end();
    } else if (path === "/") response.writeHead(302, { location: "/0" }).end();
    else if (!/^\/\d+$/.test(path)) response.writeHead(404).end();
    else response.writeHead(200, { "content-type": "text/html" }).end(pageAt(+path.slice(1)));
  });
  return { ...server, stats };
}
