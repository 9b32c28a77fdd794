export type { InspectOptions } from "../common/inspect.js";
export {
  type DoneCallback,
  Jobify,
  Jobify as default,
  type JobifyConstructor,
  type JobStatus,
} from "./jobify.js";
export type { Task, TaskCallback } from "./task.js";
