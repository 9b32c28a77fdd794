export { createExecutor, type QueueExecutor } from "./executor/create-executor.js";
export type { ExecutorOptions } from "./executor/executor-options.js";
export type { Connection, ConnectionOptions, QueueOptions } from "./queue-options.js";
export { createWorker, type PlanWorker } from "./worker/create-worker.js";
export type { WorkerOptions } from "./worker/worker-options.js";
