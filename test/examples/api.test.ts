import { expect, onTestFinished, test, vi } from "vitest";
import { CONNECTIONS, RATE, startApi } from "../../stories/api/api.js";
import { startDatabase, startProvider } from "../../stories/api/backends.js";

/** The API and its backends. The database answers nothing until `open` is called. */
async function startAll(providerLimit = 1000) {
  let open;
  const opened = new Promise((resolve) => {
    open = resolve;
  });
  const [database, provider] = await Promise.all([
    startDatabase(() => opened),
    startProvider(providerLimit),
  ]);
  const api = await startApi({ database: database.url, scores: provider.url });
  onTestFinished(() => Promise.all([api.close(), database.close(), provider.close()]));
  return {
    open,
    database: database.stats,
    provider: provider.stats,
    get: (path, options?) => fetch(new URL(path, api.url), options),
    isFull: () => vi.waitFor(() => expect(database.stats.queries).toBe(CONNECTIONS), 30_000),
  };
}

const paths = (count) => Array.from({ length: count }, (_, at) => `/customers/${at + 1}`);

test("many requests share ten connections and one rate", async () => {
  const { open, database, provider, get, isFull } = await startAll();
  const responses = paths(RATE.limit + 5).map((path) => get(path));
  await isFull();
  const openedAt = performance.now();
  open();
  const bodies = await Promise.all(responses.map(async (it) => (await it).json()));
  expect(bodies.map(({ profile, orders, score }) => [profile.id, orders.id, score])).toEqual(
    bodies.map((_, at) => [`${at + 1}`, `${at + 1}`, 700]),
  );
  expect(database).toEqual({ queries: 50, mostAtOnce: CONNECTIONS });
  // A slow machine can only make this wait longer.
  expect(provider.calls[RATE.limit] - openedAt).toBeGreaterThan(RATE.per - 5);
});

test("one request's 429 holds back a request that comes after it", async () => {
  const { open, provider, get } = await startAll();
  open();
  // The provider refuses the first call, as if another client had used up its limit.
  const send = globalThis.fetch;
  let refusedAt;
  const refusing = vi.spyOn(globalThis, "fetch").mockImplementation(async (url, options) => {
    if (refusedAt || !String(url).includes("/scores/")) return send(url, options);
    refusedAt = performance.now();
    return new Response(null, { status: 429, headers: { "retry-after": "1" } });
  });
  onTestFinished(() => refusing.mockRestore());
  const first = get("/customers/1");
  await vi.waitFor(() => expect(refusedAt).toBeDefined(), 30_000);
  const responses = await Promise.all([first, get("/customers/2")]);
  expect(responses.map(({ status }) => status)).toEqual([200, 200]);
  expect(provider.calls[0] - refusedAt).toBeGreaterThan(995);
});

test("a provider with a lower limit than the pool's still answers every request", async () => {
  const { open, get } = await startAll(3);
  open();
  const responses = await Promise.all(paths(5).map((path) => get(path)));
  expect(responses.map(({ status }) => status)).toEqual([200, 200, 200, 200, 200]);
});

test("clients that hang up give their connections back", async () => {
  const { database, get, isFull, open } = await startAll();
  const controller = new AbortController();
  const abandoned = paths(CONNECTIONS / 2).map((path) => get(path, { signal: controller.signal }));
  await isFull();
  controller.abort();
  await Promise.allSettled(abandoned);
  const next = get("/customers/7");
  await vi.waitFor(() => expect(database.queries).toBe(CONNECTIONS + 2), 30_000);
  open();
  expect((await next).status).toBe(200);
});

test("a failed query is a 502, and any other path a 404", async () => {
  const { open, get } = await startAll();
  open();
  const [failed, unknown] = await Promise.all([get("/customers/0"), get("/customers/x")]);
  expect([failed.status, unknown.status]).toEqual([502, 404]);
  expect((await failed.json()).failed[0]).toMatch(/^(profile|orders)$/);
});
