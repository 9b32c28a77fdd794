import { judge, loadBuilt, median } from "../measure.js";

const cpuMicros = (since) => {
  const { user, system } = process.cpuUsage(since);
  return user + system;
};

export default async function store() {
  const { createPlan } = await loadBuilt("src/index.js");
  const { createRunStore } = await loadBuilt("src/store/index.js");

  function chainOf(size) {
    let plan = createPlan({ live: true });
    for (let at = 0; at < size; at++)
      plan = plan.task(`t${at}`, { needs: at ? `t${at - 1}` : [], run: async () => at });
    return plan;
  }

  /** A chain is the worst case, since each turn changes a task or two. */
  async function costPerTask(size, isFollowed) {
    const run = chainOf(size).start();
    const since = process.cpuUsage();
    if (isFollowed) {
      const { subscribe, getSnapshot } = createRunStore(run);
      subscribe(getSnapshot);
    }
    await run.settled();
    const micros = cpuMicros(since) / size;
    await run.cancel();
    return micros;
  }

  await costPerTask(5000, true);
  const costs = [];
  for (const size of [5000, 50_000]) {
    const rounds = [];
    for (let round = 0; round < 3; round++) rounds.push(await costPerTask(size, true));
    const alone = await costPerTask(size, false);
    costs.push(median(rounds));
    console.log(
      `a chain of ${size}: ${alone.toFixed(0)} µs a task, and ${median(rounds).toFixed(0)} with a store`,
    );
  }
  judge("cost per task with a store, 50,000 against 5,000", costs[1] / costs[0], 2);
}
