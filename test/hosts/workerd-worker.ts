// Runs in workerd, where a timer, a signal or a request's body belongs to the request that made it.
import { AsyncLocalStorage } from "node:async_hooks";
import * as core from "planchart";
import * as persist from "planchart/persist";
import { SCENARIOS, storesSeenInSharedQueue } from "./scenarios.js";

const planchart = { ...core, ...persist };
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

const PLANS = {
  serial: { concurrency: 1 },
  parallel: { concurrency: 4 },
  rated: { resources: { api: { limit: 1, per: 50 } } },
};
const start = (kind) => core.createPlan({ open: true, keep: 0, ...PLANS[kind] }).start();

/** Each outlives the request that starts it. */
const queues = new Map();

function queueOf({ queue, kind }) {
  if (!queues.has(queue)) queues.set(queue, start(kind));
  return queues.get(queue);
}

/** Adds a job that answers with the request's own body, which no other request may read. */
function enqueue(request, { queue, kind, failures = 0, takes = 10, timeout }) {
  const job = queueOf({ queue, kind }).add({
    ...(kind === "rated" && { uses: { api: 1 } }),
    retry: { times: failures, delay: 10 },
    timeout,
    async run({ attempt, signal }) {
      const abort = new Promise((resolve) => signal.addEventListener("abort", resolve));
      await Promise.race([sleep(takes), abort]);
      if (attempt <= failures) throw new Error("busy");
      return request.text();
    },
  });
  return job.result().catch((error) => error.code ?? error.message);
}

const ROUTES = {
  scenario: (_, name) => SCENARIOS[name].run(planchart),
  stores: () => storesSeenInSharedQueue(planchart, AsyncLocalStorage),
  enqueue,
  /** Answers while its job is running or waiting, and does not extend its life by `waitUntil`. */
  abandon(request, job) {
    enqueue(request, job);
    return sleep(5).then(() => "abandoned");
  },
  running: (_, job) => queueOf(job).progress().running,
  room: (_, job) =>
    queueOf(job)
      .room(1)
      .then(() => "room"),
  idle: (_, job) =>
    queueOf(job)
      .idle()
      .then(() => "idle"),
};

export default {
  async fetch(request) {
    const { pathname, searchParams } = new URL(request.url);
    const argument = JSON.parse(searchParams.get("with"));
    return Response.json(await ROUTES[pathname.slice(1)](request, argument));
  },
};
