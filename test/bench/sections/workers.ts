import { fork } from "node:child_process";
import { once } from "node:events";
import { Queue, QueueEvents } from "bullmq";
import { provideProgram } from "../../support/programs.js";
import { startRedis } from "../../support/redis.js";
import { judge, loadBuilt, median, probeFile } from "../measure.js";
import { namesOf, planOf } from "../probes/worker-plan.js";

const { createExecutor } = await loadBuilt("src/bullmq/index.js");

/** Each makes a function that runs all the jobs once, and resolves when it has heard of them all. */
const PRODUCERS = {
  planchart({ connection, queue, size, ms }) {
    const executor = createExecutor({ connection, queue });
    const plan = planOf(size, ms);
    return { run: () => plan.run({ executor }), close: executor.close };
  },

  async bullmq({ connection, queue: name, size }) {
    const queue = new Queue(name, { connection, streams: { events: { maxLen: size * 10 } } });
    const events = new QueueEvents(name, { connection, lastEventId: "0" });
    await events.waitUntilReady();
    const jobs = namesOf(size).map((name) => ({
      name,
      data: {},
      opts: { removeOnComplete: true },
    }));
    async function run() {
      let left = size;
      const done = new Promise((resolve) => events.on("completed", () => --left || resolve()));
      for (let at = 0; at < size; at += 500) await queue.addBulk(jobs.slice(at, at + 500));
      await done;
      events.removeAllListeners("completed");
    }
    return { run, close: () => Promise.all([queue.close(), events.close()]) };
  },
};

let queues = 0;

async function setUp({ workers, ...given }) {
  const settings = { ...given, queue: `bench${++queues}` };
  const children = Array.from({ length: workers }, () =>
    fork(probeFile("worker"), [JSON.stringify(settings)], { execArgv: [] }),
  );
  await Promise.all(children.map((child) => once(child, "message")));
  const { run, close } = await PRODUCERS[given.library](settings);
  return {
    async rate() {
      const began = performance.now();
      await run();
      return (given.size * 1000) / (performance.now() - began);
    },
    async close() {
      await close();
      await Promise.all(children.map((child) => child.kill() && once(child, "exit")));
    },
  };
}

/** Jobs per second of each case. They take turns, so that other load on the machine meets all alike. */
async function compare(rounds, cases) {
  const benches = await Promise.all(cases.map(setUp));
  const rates = cases.map(() => []);
  for (let round = 0; round <= rounds; round++) {
    for (const [at, bench] of benches.entries()) rates[at].push(await bench.rate());
  }
  await Promise.all(benches.map((bench) => bench.close()));
  // The first round is the warm-up.
  return rates.map((all) => median(all.slice(1)));
}

export default async function workers() {
  const skip = provideProgram("redis");
  if (skip) return console.log(skip);
  const redis = await startRedis();
  const { connection } = redis;
  try {
    for (const concurrency of [1, 10, 50]) {
      const empty = { connection, concurrency, workers: 1, size: 5000, ms: 0 };
      const cases = ["planchart", "bullmq"].map((library) => ({ ...empty, library }));
      const [ours, bare] = await compare(5, cases);
      const figures = `${ours.toFixed(0)} a second, and bare BullMQ ${bare.toFixed(0)}`;
      console.log(`5,000 empty tasks, one worker of concurrency ${concurrency}: ${figures}`);
      judge("jobs per second against bare BullMQ", ours / bare, 0.5, "at least");
    }
    const waiting = { connection, library: "planchart", concurrency: 5, size: 200, ms: 100 };
    const cases = [1, 2, 4].map((workers) => ({ ...waiting, workers }));
    const rates = await compare(3, cases);
    const figures = rates.map((rate) => rate.toFixed(0)).join(", ");
    console.log(`200 tasks of 100 ms, on 1, 2 and 4 workers of concurrency 5: ${figures} a second`);
    judge("4 workers against 1", rates[2] / rates[0], 3.4, "at least");
  } finally {
    await redis.close();
  }
}
