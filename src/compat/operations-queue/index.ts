import { OperationsQueue } from "./operations-queue.js";

export default OperationsQueue;
export { debugModeOff, debugModeOn, debugModeOnForDuration } from "./debug.js";
export type { OperationsQueueConstructor } from "./operations-queue.js";
export type { Status } from "./queue-controller.js";
export type { QueueOptions, QueueSettings } from "./queue-options.js";
export type { TaskData } from "./task-data.js";
export type { Output, TaskOptions, TaskSettings } from "./task-options.js";
export { OperationsQueue };
