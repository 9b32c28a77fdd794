// Exploring calls no body, so those of the guides' plans are left out.
import { orderOf } from "../testing/orders.js";

const run = () => {};
const retry = { times: 3, delay: 200 };
const call = { timeout: 10_000, retry: { ...retry, if: run }, undoOnError: run, run, undo: run };
const timed = { timeout: 60_000, run };
const threeOf = (task) => ({ a: task, b: task, c: task });

export const plans = {
  "an order of five steps": ({ createPlan }) => orderOf(createPlan, 5),
  "an order of ten steps": ({ createPlan }) => orderOf(createPlan, 10),
  "the first app": ({ createPlan }) =>
    createPlan()
      .task("user", run)
      .task("orders", { needs: "user", retry: { times: 2, delay: 1000 }, run })
      .task("tip", { optional: true, timeout: 3000, run }),
  "the order guide": ({ createPlan }) =>
    createPlan({ topics: { approved: { external: true } } })
      .task("reserve", call)
      .task("charge", { ...call, needs: "reserve" })
      .task("approval", { needs: "charge", in: "approved", deadline: 1000, run })
      .task("ship", { ...call, needs: "approval" }),
  "the pipeline guide": ({ createPlan }) =>
    createPlan({ topics: { raw: { buffer: 100 }, clean: { buffer: 100 } } })
      .task("extract", { out: { row: "raw" }, retry, run })
      .task("transform", { in: "raw", out: { row: "clean" }, run })
      .task("load", { in: "clean", retry, run }),
  "the dashboard guide": ({ createPlan }) =>
    createPlan({ live: true, grace: 0 })
      .task("balance", timed)
      .task("orders", timed)
      .task("forecast", { ...timed, needs: "orders" })
      .task("search", timed),
  "the server guide": ({ createPlan, createPool }) =>
    createPlan({
      resources: { db: createPool({ limit: 2 }), partner: createPool({ limit: 100, per: 1000 }) },
    })
      .task("row", { uses: { db: 1 }, run })
      .task("reviews", { uses: { partner: 1 }, optional: true, timeout: 2000, run }),
  // These two add their tasks as they run, so three of those are declared here.
  "the upload guide": ({ createPlan }) =>
    createPlan({
      open: true,
      concurrency: 3,
      tasks: threeOf({ retry: { times: 4, delay: 2000, if: run }, run }),
    }),
  "the crawler guide": ({ createPlan }) =>
    createPlan({
      concurrency: 16,
      resources: { host: { limit: 2, keyed: true } },
      tasks: threeOf({ uses: { host: { key: "a.test" } }, optional: true, timeout: 10_000, run }),
    }),
};
