// Measures a live run, in a process of its own: live.ts rerun SIZE, or live.ts updates COUNT
import { loadBuilt, median } from "../measure.js";

const { createPlan } = await loadBuilt("src/index.js");

/** The µs of CPU for one rerun of a leaf, until it is done again, in a binary tree of tasks. */
async function rerun(size) {
  let calls = 0;
  const tasks = { t0: () => 0 };
  for (let at = 1; at < size; at++) tasks[`t${at}`] = { needs: `t${at >> 1}`, run: () => ++calls };
  const run = createPlan({ tasks, live: true }).start();
  await run.settled();
  const [batches, perBatch] = [15, 1000];
  const costs = [];
  globalThis.gc();
  for (let batch = 0; batch < batches; batch++) {
    const before = process.cpuUsage();
    for (let at = 0; at < perBatch; at++) {
      const leaf = run.task(`t${size - 1 - (at % 100)}`);
      leaf.rerun();
      await leaf.result();
    }
    const { user, system } = process.cpuUsage(before);
    costs.push((user + system) / perBatch);
  }
  if (calls !== size - 1 + batches * perBatch) throw new Error(`${calls} bodies were called.`);
  run.close();
  return median(costs);
}

/** The heap after each tenth of the updates, in a plan with a topic, a reader and an added task. */
async function updates(count) {
  const run = createPlan({ live: true, concurrency: 2 })
    .task("user", { out: "log", run: ({ input }) => ({ id: input.account }) })
    .task("texts", ({ input }) => input.locale)
    .task("audit", { in: "log", run: ({ get }) => get("log") })
    .task("page", {
      needs: ["user", "texts"],
      run: ({ add, results }) => add("row", () => results.user.id).result(),
    })
    .start({ input: { account: 0, locale: "en" } });
  const heaps = [];
  for (let account = 1; account <= count; account++) {
    run.update({ account, locale: "en" });
    const { results } = await run.settled();
    if (results.page !== account) throw new Error(`Update ${account} gave ${results.page}.`);
    if (account % (count / 10) !== 0) continue;
    globalThis.gc();
    heaps.push(process.memoryUsage().heapUsed);
  }
  run.close();
  return heaps;
}

console.log(JSON.stringify(await { rerun, updates }[process.argv[2]](Number(process.argv[3]))));
