// Measures one shared limit, in a process of its own: shared-limits.ts NAME SIZE [run|pool]
import { loadBuilt, median } from "../measure.js";

const { createPlan, createPool } = await loadBuilt("src/index.js");

function heapUsed() {
  globalThis.gc();
  return process.memoryUsage().heapUsed;
}

/** The median µs of CPU per task, over as many calls as make 100,000 tasks, after one to warm up. */
async function microsPerTask(tasksPerCall, call) {
  const costs = [];
  for (let left = 1 + 100_000 / tasksPerCall; left > 0; left--) {
    const before = process.cpuUsage();
    await call();
    const { user, system } = process.cpuUsage(before);
    costs.push((user + system) / tasksPerCall);
  }
  return median(costs.slice(1));
}

/** So many runs at once, of 20 tasks each, on one pool of 10. A run that ends is replaced. */
async function pool(runsAtOnce) {
  const db = createPool({ limit: 10 });
  let [atWork, peak] = [0, 0];
  async function run() {
    peak = Math.max(peak, ++atWork);
    await new Promise((resolve) => setImmediate(resolve));
    atWork--;
  }
  const names = Array.from({ length: 20 }, (_, at) => `t${at}`);
  const tasks = Object.fromEntries(names.map((name) => [name, { uses: { db: 1 }, run }]));
  const plan = createPlan({ resources: { db }, tasks });
  async function serve() {
    for (let left = 2000 / runsAtOnce; left > 0; left--) await plan.run();
  }
  const micros = await microsPerTask(40_000, () =>
    Promise.all(Array.from({ length: runsAtOnce }, serve)),
  );
  if (peak !== 10 || db.used !== 0)
    throw new Error(`${peak} ran at once, and ${db.used} are held.`);
  return micros;
}

const hostFor = (kind) => {
  const limit = { limit: 1, keyed: true };
  return kind === "pool" ? createPool(limit) : limit;
};

/** A plan of so many tasks, each with a key of its own. */
function keys(size, kind) {
  const tasks = {};
  for (let at = 0; at < size; at++) {
    tasks[`t${at}`] = { uses: { host: { key: `host ${at}` } }, run: async () => at };
  }
  const plan = createPlan({ concurrency: 100, resources: { host: hostFor(kind) }, tasks });
  return microsPerTask(size, () => plan.run());
}

/** The heap after each tenth of a queue's tasks, each with a key of its own, when the queue is idle. */
async function idleKeys(size, kind) {
  const queue = createPlan({ open: true, keep: 0, resources: { host: hostFor(kind) } }).start();
  const heaps = [];
  for (let at = 1; at <= size; at++) {
    await queue.room(100);
    queue.add({ uses: { host: { key: `host ${at}` } }, run: async () => at });
    if (at % (size / 10) !== 0) continue;
    await queue.idle();
    heaps.push(heapUsed());
  }
  queue.close();
  return heaps;
}

/** The heap after each tenth of the events. The reader waits for the event loop at every tenth one. */
async function buffer(size) {
  const heaps = [];
  let received = 0;
  await createPlan({ topics: { rows: { buffer: 100 } } })
    .task("scan", {
      out: { rows: "rows" },
      async run({ publish }) {
        for (let id = 0; id < size; id++) await publish("rows", { id });
      },
    })
    .task("write", {
      in: "rows",
      async run({ stream }) {
        for await (const { id } of stream("rows")) {
          if (id !== received++) throw new Error(`Event ${id} came out of turn.`);
          if (received % 10 === 0) await new Promise((resolve) => setImmediate(resolve));
          if (received % (size / 10) === 0) heaps.push(heapUsed());
        }
      },
    })
    .run();
  if (received !== size) throw new Error(`${received} of ${size} events arrived.`);
  return heaps;
}

const [name, size, kind] = process.argv.slice(2);
console.log(JSON.stringify(await { pool, keys, idleKeys, buffer }[name](Number(size), kind)));
