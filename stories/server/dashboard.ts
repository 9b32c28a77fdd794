import { randomUUID } from "node:crypto";
import type { IncomingMessage } from "node:http";
import { HttpError } from "./http-error.js";

/** What each widget shows, by its path. */
const FIGURES = new Map<string, [value: string, note: string]>([
  ["/api/inbox", ["4 messages", "1 unread"]],
  ["/api/rates", ["€1 = $1.09", "up 0.2% today"]],
  ["/api/hours", ["8:00 to 18:00", "support is open"]],
  ["/api/bakery/invoices", ["3 invoices", "none overdue"]],
  ["/api/florist/invoices", ["8 invoices", "2 overdue"]],
]);

/** Each account's figures, before a session has taken any order. */
const ACCOUNTS = new Map([
  ["bakery", { balance: 12_480, pending: "€1,150", orders: 37 }],
  ["florist", { balance: 3905, pending: "€240", orders: 12 }],
]);
const ORDER_PRICE = 20;

const PRODUCTS = ["bagel", "baguette", "rose", "rye bread", "tulip"];

/** Slow enough for the eye to follow the skeletons. */
export const LATENCY_MS = 450;

export function createDashboardApi(
  wait: (ms: number) => Promise<void>,
): (request: IncomingMessage, url: URL) => Promise<unknown> {
  /** By token: the accounts of the orders that a session has taken, and how often it has asked for them. */
  const sessions = new Map<string | undefined, { taken: string[]; checks: number }>();
  return async ({ method, headers }, { pathname, searchParams }) => {
    await wait(LATENCY_MS);
    if (method === "POST" && pathname === "/api/session") {
      const token = randomUUID();
      sessions.set(`Bearer ${token}`, { taken: [], checks: 0 });
      return { token };
    }
    if (pathname === "/api/products")
      return PRODUCTS.filter((name) => name.includes(searchParams.get("query") ?? ""));
    const session = sessions.get(headers.authorization);
    if (!session) throw new HttpError(401, "Sign in first.");
    const [value, note] = FIGURES.get(pathname) ?? [];
    if (value) return { value, note };
    const [, name = "", figure] = /^\/api\/(\w+)\/(balance|orders)$/.exec(pathname) ?? [];
    const account = ACCOUNTS.get(name);
    if (!account) throw new HttpError(404, "There is no such figure.");
    if (method === "POST" && figure === "orders") session.taken.push(name);
    const taken = session.taken.filter((it) => it === name).length;
    if (figure === "orders")
      return { value: `${account.orders + taken} orders`, note: `check ${++session.checks}` };
    const balance = (account.balance + taken * ORDER_PRICE).toLocaleString("en");
    return { value: `€${balance}`, note: `${account.pending} pending` };
  };
}
