import { loadavg } from "node:os";
import pg from "pg";
import { startPostgres } from "../../support/postgres.js";
import { findProgram } from "../../support/programs.js";
import { judge, loadBuilt, median } from "../measure.js";

const ROUNDS = 5;

/** How many runs there are at once, and how many steps each has. */
const SHAPES = [
  [1, 1000],
  [100, 50],
];

const { createPlan } = await loadBuilt("src/index.js");
const { openRun } = await loadBuilt("src/persist/index.js");
const { postgresStore } = await loadBuilt("src/persist/postgres/index.js");

function chainOf(steps) {
  const define = (at) => [`t${at}`, { needs: at > 0 ? `t${at - 1}` : [], run: () => at }];
  return createPlan({
    tasks: Object.fromEntries(Array.from({ length: steps }, (_, at) => define(at))),
  });
}

/** The steps a second of `runs` calls of `work` at once. */
async function rateOf(runs, steps, work) {
  const began = performance.now();
  await Promise.all(Array.from({ length: runs }, (_, run) => work(run)));
  return (runs * steps * 1000) / (performance.now() - began);
}

async function measure(pool, runs, steps) {
  const [store, plan, row] = [postgresStore(pool), chainOf(steps), "x".repeat(300)];
  const [bare, stored] = [[], []];
  for (let round = 0; round < ROUNDS; round++) {
    const keyOf = (run) => `${runs}/${round}/${run}`;
    const insert = async (run) => {
      for (let step = 0; step < steps; step++) {
        await pool.query("insert into bare values ($1, $2, $3)", [keyOf(run), step, row]);
      }
    };
    const runChain = async (run) => {
      const { status } = await (await openRun(plan, { store, key: keyOf(run) })).done;
      if (status !== "done") throw new Error(status);
    };
    bare.push(await rateOf(runs, steps, insert));
    stored.push(await rateOf(runs, steps, runChain));
  }
  const [inserts, chained] = [median(bare), median(stored)];
  console.log(
    `${runs} at once, chains of ${steps}: ${chained.toFixed(0)} steps a second, and ${inserts.toFixed(0)} bare inserts`,
  );
  return chained / inserts;
}

export default async function postgres() {
  if (!findProgram("postgres")) return console.log("skipped: PostgreSQL was not found");
  const server = await startPostgres({ durable: true });
  const pool = new pg.Pool(server.connection);
  try {
    await pool.query("create table bare (key text, step int, data text, primary key (key, step))");
    for (const [runs, steps] of SHAPES) {
      const share = await measure(pool, runs, steps);
      if (runs === 100) judge("steps against bare inserts", share, 0.25, "at least");
    }
    console.log(`the load average was ${loadavg()[0].toFixed(1)}`);
  } finally {
    await pool.end();
    await server.close();
  }
}
