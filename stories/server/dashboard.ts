import { randomUUID } from "node:crypto";
import type { IncomingMessage } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { HttpError } from "./http-error.js";

/** What each widget shows, by its path. */
const FIGURES = new Map<string, [value: string, note: string]>([
  ["/api/inbox", ["4 messages", "1 unread"]],
  ["/api/rates", ["€1 = $1.09", "up 0.2% today"]],
  ["/api/hours", ["8:00 to 18:00", "support is open"]],
  ["/api/bakery/balance", ["€12,480", "€1,150 pending"]],
  ["/api/bakery/orders", ["37 orders", "5 to deliver today"]],
  ["/api/bakery/invoices", ["3 invoices", "none overdue"]],
  ["/api/florist/balance", ["€3,905", "€240 pending"]],
  ["/api/florist/orders", ["12 orders", "2 to deliver today"]],
  ["/api/florist/invoices", ["8 invoices", "2 overdue"]],
]);

/** Slow enough for the eye to follow the skeletons. */
const LATENCY_MS = 450;

export function createDashboardApi(): (request: IncomingMessage, url: URL) => Promise<unknown> {
  const tokens = new Set<string | undefined>();
  return async ({ method, headers }, { pathname }) => {
    await sleep(LATENCY_MS);
    if (method === "POST" && pathname === "/api/session") {
      const token = randomUUID();
      tokens.add(`Bearer ${token}`);
      return { token };
    }
    const [value, note] = FIGURES.get(pathname) ?? [];
    if (!value) throw new HttpError(404, "There is no such figure.");
    if (!tokens.has(headers.authorization)) throw new HttpError(401, "Sign in first.");
    return { value, note };
  };
}
