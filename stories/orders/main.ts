// Starts two replicas of the order service, with all that they need. Read plan.ts and command-handler.ts first.
import { type ChildProcess, fork } from "node:child_process";
import { once } from "node:events";
import pg from "pg";
import { startFakeShop } from "./demo/fake-shop.js";
import { SAMPLES, sampleTrouble } from "./demo/samples.js";
import { startPostgres, startRedis } from "./demo/servers.js";
import { MIGRATION } from "./order-table.js";

const stopped = new Promise((resolve) => {
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, resolve);
});

const urlOf = (replica: ChildProcess): Promise<string> =>
  new Promise((resolve, reject) => {
    replica.once("message", resolve);
    replica.once("exit", () => reject(new Error("A replica could not start.")));
  });

const postgres = await startPostgres();
const redis = await startRedis();
const shop = await startFakeShop(sampleTrouble);
const client = new pg.Client(postgres.connection);
await client.connect();
await client.query(MIGRATION).finally(() => client.end());

const settings = { postgres: postgres.connection, redis: redis.connection, shop: shop.url };
const replicas = [1, 2].map(() =>
  fork(new URL("serve.ts", import.meta.url), [JSON.stringify(settings)]),
);
const exits = replicas.map((replica) => once(replica, "exit"));
const urls = await Promise.all(replicas.map(urlOf));

for (const order of SAMPLES) {
  const headers = { "content-type": "application/json" };
  await fetch(`${urls[0]}orders`, { method: "POST", headers, body: JSON.stringify(order) });
}
for (const [at, { pid }] of replicas.entries())
  console.log(`Replica ${at + 1} (process ${pid}) is at ${urls[at]}`);
console.log(
  "Open either. If you kill one, the other takes over. Ctrl-C stops all, and keeps no data.",
);

await stopped;
for (const replica of replicas) replica.kill("SIGTERM");
await Promise.all(exits);
await Promise.all([shop.close(), redis.close(), postgres.close()]);
