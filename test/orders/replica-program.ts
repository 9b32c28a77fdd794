// A replica of one release of the order service. Its argument has its settings.
import { createPlan } from "planchart";
import { CALL, createOrderPlan } from "../../stories/orders/plan.js";
import { startReplica } from "../../stories/orders/replica.js";
import { shopAt } from "../../stories/orders/shop.js";

const { release, deadline, shop: url, ...settings } = JSON.parse(process.argv[2]);
const shop = shopAt(url);

const step = (needs, action, undo) => ({
  ...CALL,
  needs,
  run: (context) => shop(action, context),
  undo: (context) => shop(undo, context),
});

/** It puts a fraud check before the charge, and a survey at the end. */
const nextPlan = createPlan({ id: "order", topics: { approved: { external: true } } })
  .task("reserve", step([], "reserve", "release"))
  .task("screen", { retry: CALL.retry, run: (context) => shop("screen", context) })
  .task("charge", step(["reserve", "screen"], "charge", "refund"))
  .task("approval", {
    needs: "charge",
    in: "approved",
    deadline,
    async run({ get }) {
      if ((await get("approved")) !== true) throw new Error("The order was rejected.");
    },
  })
  .task("ship", step("approval", "ship", "recall"))
  .task("survey", { needs: "ship", run: () => "sent" });

const plan = createOrderPlan(shop, deadline);
const RELEASES = {
  first: { plan },
  next: { plan: nextPlan },
  // The fraud check has run for waiting orders, and the survey has not.
  rollback: { plan, renamed: { screen: null } },
};

const replica = await startReplica({
  ...settings,
  ...RELEASES[release],
  script: "",
  log: console.log,
});
process.once("SIGTERM", () => replica.close().then(() => process.exit()));
process.once("disconnect", () => process.exit(1));
process.channel.unref();
process.send(replica.url.href);
