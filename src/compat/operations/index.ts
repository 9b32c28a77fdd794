import { Logger } from "./logger.js";
import { Operation } from "./operation.js";
import { OperationQueue } from "./operation-queue.js";

export default { Operation, OperationQueue, Log: Logger, Logger };
export type { LogMethod } from "./logger.js";
export type { OperationQueueConstructor } from "./operation-queue.js";
export type {
  Completion,
  Done,
  OperationConstructor,
  OperationWork,
  WorkFunction,
} from "./operation-types.js";
export { Logger as Log, Logger, Operation, OperationQueue };
