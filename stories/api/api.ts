import { createPlan, createPool } from "planchart";
import { type LocalServer, listen } from "../parts/listen.js";
import { AS_SERVER_ASKS, TooManyRequests } from "../parts/retry-after.js";

export const CONNECTIONS = 10;

/** It is below the provider's own limit, because the network can bring two calls closer together. */
export const RATE = { limit: 20, per: 1000 };

export interface Backends {
  database: URL;
  scores: URL;
}

async function getJson(url: URL, signal: AbortSignal): Promise<unknown> {
  const response = await fetch(url, { signal });
  if (response.ok) return response.json();
  await response.body?.cancel();
  if (response.status === 429) throw new TooManyRequests(response);
  throw new Error(`${url.pathname} answered ${response.status}`);
}

/** One run answers one request. All runs share the two pools. */
function createCustomerPlan(backends: Backends) {
  const db = createPool({ limit: CONNECTIONS });
  const scores = createPool(RATE);
  const query = (table: string, id: string, signal: AbortSignal): Promise<unknown> =>
    getJson(new URL(`/${table}/${id}`, backends.database), signal);

  return createPlan({
    id: "customer",
    types: {} as { input: { id: string } },
    resources: { db, scores },
  })
    .task("profile", {
      uses: { db: 1 },
      run: ({ input, signal }) => query("profiles", input.id, signal),
    })
    .task("orders", {
      uses: { db: 1 },
      run: ({ input, signal }) => query("orders", input.id, signal),
    })
    .task("score", {
      needs: "profile",
      uses: { scores: 1 },
      retry: AS_SERVER_ASKS,
      run: ({ input, signal }) =>
        getJson(new URL(`/scores/${input.id}`, backends.scores), signal).catch((error) => {
          // One request's 429 makes all requests wait.
          if (error instanceof TooManyRequests) scores.hold(error.wait);
          throw error;
        }),
    });
}

/** Serves `GET /customers/ID`. */
export function startApi(backends: Backends): Promise<LocalServer> {
  const plan = createCustomerPlan(backends);
  return listen(async (request, response) => {
    const id = request.url?.match(/^\/customers\/(\d+)$/)?.[1];
    if (id === undefined) return void response.writeHead(404).end();

    const run = plan.start({ input: { id } });
    // A client that hangs up gives up its places in the pools.
    response.on("close", () => void run.cancel("The client hung up"));
    const { status, results, errors } = await run.done;

    const body = status === "done" ? results : { failed: Object.keys(errors) };
    response.writeHead(status === "done" ? 200 : 502, { "content-type": "application/json" });
    response.end(JSON.stringify(body));
  });
}
