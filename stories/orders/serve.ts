// One replica, as a process. Its argument says where PostgreSQL, Redis and the shop are.
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { createOrderPlan } from "./plan.js";
import { startReplica } from "./replica.js";
import { APPROVAL_DEADLINE, TAKE_OVER_AFTER } from "./settings.js";
import { shopAt } from "./shop.js";

const { postgres, redis, shop } = JSON.parse(process.argv[2] as string);
const { outputFiles } = await build({
  entryPoints: [fileURLToPath(new URL("page/main.tsx", import.meta.url))],
  bundle: true,
  write: false,
  format: "esm",
  define: { "process.env.NODE_ENV": '"production"' },
});

const replica = await startReplica({
  plan: createOrderPlan(shopAt(shop), APPROVAL_DEADLINE),
  postgres,
  redis,
  takeOverAfter: TAKE_OVER_AFTER,
  script: outputFiles[0]?.text ?? "",
  log: console.log,
});
const stopped = new Promise((resolve) => {
  for (const event of ["SIGINT", "SIGTERM", "disconnect"]) process.on(event, resolve);
});
process.send?.(replica.url.href);
await stopped;
await replica.close();
process.exit();
