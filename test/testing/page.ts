import { createPlan } from "planchart";
import { createVirtualClock, explorePlan, fuzzPlan, simulate } from "planchart/testing";

const plan = createPlan()
  .task("user", { estimate: 2, run: () => "Ada" })
  .task("orders", { needs: "user", estimate: 3, run: ({ results }) => results.user });

const statuses = [];
for (const path of explorePlan(plan).paths) statuses.push((await path.replay()).status);

const clock = createVirtualClock();
clock.sleep(3_600_000);
await clock.runAll();

const found = await fuzzPlan((io) => {
  const log = [];
  const body = io.wrap(async ({ name }) => log.push(name));
  return { plan: createPlan({ tasks: { a: body, b: body } }), check: () => log[0] === "a" };
}).catch((error) => error.name);

const total = simulate(plan).total;
document.querySelector("#root").textContent = [...statuses.sort(), clock.now(), total, found].join(
  " ",
);
