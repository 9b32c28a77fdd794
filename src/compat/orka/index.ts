export type { Control, StopCallback } from "./control.js";
export { type Load, type Options, registerResolver, reset } from "./loader.js";
export {
  create,
  Orchestrator,
  Orchestrator as default,
  type OrchestratorConstructor,
  type SingleRun,
  start,
} from "./orchestrator.js";
export type { Definition, ExecutionPlan, Mapping, Names } from "./parse-plan.js";
export type { Results, TaskResult } from "./results.js";
export type { StartCallback, StartOptions } from "./start.js";
export type { Input, Output, Task } from "./task.js";
export type { Subscriber } from "./topic-event.js";
