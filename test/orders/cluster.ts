import { fork } from "node:child_process";
import { once } from "node:events";
import pg from "pg";
import { expect, onTestFinished } from "vitest";
import { startFakeShop } from "../../stories/orders/demo/fake-shop.js";
import { MIGRATION } from "../../stories/orders/order-table.js";
import { compilePrograms } from "../support/compile-programs.js";
import { startPostgres } from "../support/postgres.js";
import { startRedis } from "../support/redis.js";

const PROGRAM = "test/orders/replica-program.ts";

export const until = (read) => expect.poll(read, { timeout: 240_000, interval: 100 });

/** PostgreSQL, Redis, a shop and room for two replicas, for one test. */
export async function startCluster(troubleFor) {
  const [postgres, redis, programs] = await Promise.all([
    startPostgres(),
    startRedis(),
    compilePrograms([PROGRAM], { withPackages: true }),
  ]);
  const pool = new pg.Pool(postgres.connection).on("error", () => {});
  await pool.query(MIGRATION);

  const calls = [];
  let hold;
  const shop = await startFakeShop(async (action, order) => {
    calls.push({ action, id: order.id });
    if (hold?.action === action)
      await new Promise((resolve) => hold.waiting.push({ id: order.id, resolve }));
    return troubleFor(action, order);
  });

  const replicas = [];
  let output = "";
  let turn = 0;

  async function stop(slot, signal) {
    const { child, exit } = replicas[slot];
    child.kill(signal);
    return exit;
  }

  /** Posts to the next replica, and gives the status of its reply. */
  async function request(path, body) {
    const response = await fetch(new URL(path, replicas[turn++ % replicas.length].url), {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify(body),
    });
    await response.text();
    return response.status;
  }

  onTestFinished(async () => {
    await Promise.all([pool.end(), ...replicas.map((_, slot) => stop(slot, "SIGKILL"))]);
    await Promise.all([shop.close(), redis.close(), postgres.close(), programs.remove()]);
  });

  return {
    postgres,
    redis,
    pool,
    shop,
    calls,
    /** All that the replicas have logged. */
    output: () => output,
    /** Resolves to the replica's exit code and signal. */
    stop,
    async start(slot, release, deadline) {
      const settings = {
        release,
        deadline,
        shop: shop.url,
        postgres: postgres.connection,
        redis: redis.connection,
        takeOverAfter: 2000,
      };
      const child = fork(programs.pathOf(PROGRAM), [JSON.stringify(settings)], {
        execArgv: [],
        silent: true,
      });
      for (const stream of [child.stdout, child.stderr]) stream.on("data", (it) => (output += it));
      const exit = once(child, "exit");
      replicas[slot] = { child, exit };
      const [url] = await Promise.race([once(child, "message"), exit]);
      expect(url, output).toMatch(/^http/);
      replicas[slot].url = url;
    },
    /** Keeps the shop's calls of one kind waiting until `end`. They then take effect. */
    hold(action) {
      const waiting = [];
      hold = { action, waiting };
      return {
        /** How many orders have had a call held. */
        count: () => new Set(waiting.map(({ id }) => id)).size,
        end() {
          hold = undefined;
          for (const { resolve } of waiting) resolve();
        },
      };
    },
    request,
    /** Sends a request to each replica in turn until one accepts it, as a client would. */
    async post(path, body) {
      await until(() => request(path, body)).toBe(202);
    },
    /** The orders' statuses, in the order of `ids`. */
    async statuses(ids) {
      const { rows } = await pool.query("select id, status from orders");
      return ids.map((id) => rows.find((row) => row.id === id)?.status);
    },
  };
}
