import { setTimeout as sleep } from "node:timers/promises";
import { Queue, Worker } from "bullmq";
import pg from "pg";
import { postgresStore } from "planchart/persist/postgres";
import { CommandHandler, type Service } from "./command-handler.js";
import type { Command } from "./order.js";
import { OrderTable } from "./order-table.js";

/** A command that BullMQ gave up on would leave its order half done. */
const NEVER_GIVE_UP = 2 ** 30;

export const CONCURRENCY = 10;

export interface WorkerOptions extends Pick<Service, "plan" | "renamed" | "log"> {
  postgres: pg.PoolConfig;
  redis: { host: string; port: number };
  /** After how many ms a dead replica's commands and keys go to another. */
  takeOverAfter: number;
}

export function startWorker(options: WorkerOptions): Service & { stop(): Promise<void> } {
  const { plan, renamed, log, redis, takeOverAfter } = options;
  const pool = new pg.Pool(options.postgres);
  const queue = new Queue<Command>("orders", {
    // While Redis is down, `send` fails and does not wait.
    connection: { ...redis, enableOfflineQueue: false },
    defaultJobOptions: {
      attempts: NEVER_GIVE_UP,
      backoff: { type: "fixed", delay: 1000 },
      removeOnComplete: true,
      stackTraceLimit: 1,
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
  const worker = new Worker<Command>("orders", (job) => handler.handle(job.data), {
    connection: redis,
    concurrency: CONCURRENCY,
    lockDuration: takeOverAfter,
    stalledInterval: takeOverAfter / 2,
    maxStalledCount: NEVER_GIVE_UP,
  });
  worker.on("failed", (job, error) => log(`Order ${job?.data.id} will be tried again: ${error}`));
  worker.on("error", (error) => log(`The worker: ${error}`));
  queue.on("error", (error) => log(`The queue: ${error}`));

  async function close(): Promise<void> {
    await Promise.all([worker.close(), handler.stop()]);
    await Promise.all([queue.close(), pool.end()]);
  }
  // A server that is down would keep `close` waiting, and by then another replica takes over anyway.
  return { ...service, stop: () => Promise.race([close(), sleep(takeOverAfter)]) };
}
