import type { IncomingMessage, RequestListener } from "node:http";
import { json } from "node:stream/consumers";
import type { Service } from "./command-handler.js";
import { isOrderId, parseDecision, parseOrder } from "./parse.js";

const LARGEST_BODY = 4096;

const PAGE = `<!doctype html><html lang="en"><meta charset="utf-8"><title>Orders</title>
<meta name="viewport" content="width=device-width"><link rel="icon" href="data:,">
<div id="root"></div><script type="module" src="/page.js"></script>`;

type Reply = [status: number, body: unknown, type?: string];

/** Asking for JSON also keeps out the forms of other sites. */
async function readBody(request: IncomingMessage): Promise<Record<string, unknown>> {
  const { "content-type": type, "content-length": length } = request.headers;
  if (!type?.startsWith("application/json") || !(Number(length) <= LARGEST_BODY)) return {};
  return Object(await json(request).catch(() => undefined));
}

async function place({ orders, send }: Service, body: Record<string, unknown>): Promise<Reply> {
  const order = parseOrder(body);
  if (!order) return [400, "An order is JSON with an `id`, an `item` and a `card`."];
  if (!(await orders.add(order))) return [409, "Another order has that id."];
  await send({ type: "advance", id: order.id });
  return [202, "Accepted."];
}

async function decide(
  { orders, send }: Service,
  id: string,
  body: Record<string, unknown>,
): Promise<Reply> {
  const decision = parseDecision(body);
  if (!decision) return [400, "A command is JSON whose `type` is answer, cancel or retry-refund."];
  if (!(await orders.decide(id, decision))) return [409, "The order has been decided otherwise."];
  await send({ type: "advance", id });
  return [202, "Accepted."];
}

async function answer(service: Service, request: IncomingMessage): Promise<Reply> {
  const { orders, store, send } = service;
  const route = `${request.method} ${request.url}`;
  if (route === "GET /orders") return [200, await orders.latest()];
  if (route === "POST /orders") return place(service, await readBody(request));

  const [, method, id, part] = /^(\w+) \/orders\/(.*)\/(\w+)$/.exec(route) ?? [];
  if (!isOrderId(id) || !(await orders.get(id))) return [404, "Not found."];
  if (method === "GET" && part === "records") return [200, await store.read?.(id)];
  if (method !== "POST" || part !== "commands") return [404, "Not found."];
  const body = await readBody(request);
  if (body.type !== "retry-refund") return decide(service, id, body);
  await send({ type: "retry-refund", id });
  return [202, "Accepted."];
}

/** No request opens a run, so none waits for one. A client repeats a request until it gets a 202. */
export function routes(service: Service, script: string): RequestListener {
  const files = new Map<string | undefined, Reply>([
    ["/", [200, PAGE, "text/html"]],
    ["/page.js", [200, script, "text/javascript"]],
  ]);
  const unavailable = (error: unknown): Reply => {
    service.log(`A request failed: ${error}`);
    return [503, "Try again later."];
  };
  return async (request, response) => {
    const [status, body, type] =
      files.get(request.url) ?? (await answer(service, request).catch(unavailable));
    response.writeHead(status, { "content-type": `${type ?? "application/json"}; charset=utf-8` });
    response.end(type ? body : JSON.stringify(body));
  };
}
