import { createPlan } from "planchart";
import { createVirtualClock, explorePlan, simulate } from "planchart/testing";

const plan = createPlan()
  .task("user", { estimate: 2, run: () => "Ada" })
  .task("orders", { needs: "user", estimate: 3, run: ({ results }) => results.user });

const statuses = [];
for (const path of explorePlan(plan).paths) statuses.push((await path.replay()).status);

const clock = createVirtualClock();
clock.sleep(3_600_000);
await clock.runAll();

const total = simulate(plan).total;
document.querySelector("#root").textContent = [...statuses.sort(), clock.now(), total].join(" ");
