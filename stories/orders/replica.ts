import { Queue, Worker } from "bullmq";
import pg from "pg";
import { postgresStore } from "planchart/persist/postgres";
import { type LocalServer, listen } from "../parts/listen.js";
import { CommandHandler } from "./command-handler.js";
import type { Command } from "./order.js";
import { OrderTable } from "./order-table.js";
import { routes } from "./routes.js";
import type { Service } from "./service.js";

const QUEUE = "orders";

/** A command that BullMQ gave up on would leave its order half done. */
const NEVER_GIVE_UP = 2 ** 30;

export const CONCURRENCY = 10;

export interface ReplicaOptions extends Pick<Service, "plan" | "renamed" | "log"> {
  postgres: pg.PoolConfig;
  redis: { host: string; port: number };
  /** After how many ms a dead replica's commands and keys go to another. */
  takeOverAfter: number;
  /** The bundle of the page. */
  script: string;
}

/** Serves HTTP and takes commands, until `close` stops it gracefully. */
export async function startReplica(options: ReplicaOptions): Promise<LocalServer> {
  const { plan, renamed, log, redis: connection, takeOverAfter } = options;
  const pool = new pg.Pool(options.postgres);
  const queue = new Queue<Command>(QUEUE, {
    connection,
    defaultJobOptions: {
      attempts: NEVER_GIVE_UP,
      backoff: { type: "fixed", delay: 1000 },
      removeOnComplete: true,
    },
  });
  const service: Service = {
    plan,
    renamed,
    log,
    store: postgresStore(pool, { lease: takeOverAfter }),
    orders: new OrderTable(pool),
    async send(command, at = 0) {
      await queue.add(command.type, command, { delay: Math.max(0, Math.ceil(at - Date.now())) });
    },
  };
  const handler = new CommandHandler(service);
  const worker = new Worker<Command>(QUEUE, (job) => handler.handle(job.data), {
    connection,
    concurrency: CONCURRENCY,
    lockDuration: takeOverAfter,
    stalledInterval: takeOverAfter / 2,
    maxStalledCount: NEVER_GIVE_UP,
  });
  worker.on("failed", (job, error) => log(`Order ${job?.data.id} will be tried again: ${error}`));
  worker.on("error", (error) => log(`The worker: ${error}`));
  queue.on("error", (error) => log(`The queue: ${error}`));
  const server = await listen(routes(service, options.script));

  return {
    url: server.url,
    async close() {
      await Promise.all([server.close(), worker.close(), handler.stop()]);
      await Promise.all([queue.close(), pool.end()]);
    },
  };
}
