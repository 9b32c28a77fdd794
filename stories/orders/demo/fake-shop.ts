import { json } from "node:stream/consumers";
import { type LocalServer, listen } from "../../parts/listen.js";
import type { Order } from "../order.js";
import type { Action } from "../shop.js";

/** What goes wrong with a call. A lost reply comes after the work is done. */
export type Trouble = { refusal: string } | "outage" | "lost reply" | undefined;

export interface FakeShop extends LocalServer {
  /** What has been done, oldest first, by idempotency key. An undo of nothing is not listed. */
  readonly books: ReadonlyMap<string, readonly Action[]>;
}

const UNDOES: Partial<Record<Action, Action>> = {
  release: "reserve",
  refund: "charge",
  recall: "ship",
};

/** A warehouse, a bank and a carrier. Each does a thing once for a key, and never after its undo. */
export async function startFakeShop(
  troubleFor: (action: Action, order: Order) => Trouble | Promise<Trouble>,
): Promise<FakeShop> {
  const books = new Map<string, Action[]>();
  const undone = new Set<string>();
  const server = await listen(async (request, response) => {
    const action = request.url?.slice(1) as Action;
    const key = request.headers["idempotency-key"];
    const order = (await json(request).catch(() => undefined)) as Order | undefined;
    if (!order || typeof key !== "string") return void response.writeHead(400).end();

    const trouble = await troubleFor(action, order);
    const done = books.get(key) ?? [];
    if (trouble === "outage") return void response.writeHead(503).end(`${action} is unavailable.`);
    if (typeof trouble === "object") return void response.writeHead(422).end(trouble.refusal);
    if (undone.has(`${action} ${key}`)) return void response.writeHead(422).end("It was undone.");
    const work = UNDOES[action];
    if (work) undone.add(`${work} ${key}`);
    if (!done.includes(action) && (!work || done.includes(work))) books.set(key, [...done, action]);
    if (trouble === "lost reply") response.destroy();
    else response.end(`${action} ${key}`);
  });
  return { ...server, books };
}
