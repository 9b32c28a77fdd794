export type { Callback } from "../common/callback.js";
export type { InspectOptions } from "../common/inspect.js";
export {
  OperationQueue,
  OperationQueue as default,
  type OperationQueueConstructor,
} from "./operation-queue.js";
export { CANCELLED, type Operation } from "./queue-run.js";
