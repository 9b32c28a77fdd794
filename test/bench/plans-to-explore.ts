// Exploring calls no body, so those of the guides' plans are left out.
import { orderOf } from "../testing/orders.js";

const run = () => {};
const undo = run;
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
    createPlan()
      .task("reserve", { run, undo })
      .task("charge", {
        needs: "reserve",
        retry: { times: 3, delay: 1000 },
        timeout: 10_000,
        run,
        undo,
      })
      .task("ship", { needs: "charge", run }),
  "the dashboard guide": ({ createPlan }) =>
    createPlan({ live: true })
      .task("account", run)
      .task("sales", { needs: "account", run })
      .task("chart", { needs: ["account", "sales"], run }),
  "the server guide": ({ createPlan, createPool }) =>
    createPlan({
      resources: { db: createPool({ limit: 2 }), partner: createPool({ limit: 100, per: 1000 }) },
    })
      .task("row", { uses: { db: 1 }, run })
      .task("reviews", { uses: { partner: 1 }, optional: true, timeout: 2000, run }),
  // These two add all their tasks as they run, so three of those are declared here.
  "the upload guide": ({ createPlan }) =>
    createPlan({
      open: true,
      concurrency: 3,
      tasks: threeOf({ optional: true, retry: { times: 3, delay: 1000 }, run }),
    }),
  "the crawler guide": ({ createPlan }) =>
    createPlan({
      open: true,
      concurrency: 16,
      resources: { host: { limit: 2, keyed: true } },
      tasks: threeOf({ uses: { host: { key: "a.test" } }, optional: true, timeout: 10_000, run }),
    }),
};
