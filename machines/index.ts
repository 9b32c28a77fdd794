export type { PlanContext } from "./plan/plan-context.js";
export type { HostEvent, PlanCommand, PlanEmitted, PlanEvent } from "./plan/plan-event.js";
export { createPlanMachine, type PlanMachine } from "./plan/plan-machine.js";
export type { Ledger } from "./plan/state/ledger.js";
export type { BodyEvent, TaskEvent, TaskOrder } from "./task/task-event.js";
export { type TaskContext, type TaskInput, taskMachine } from "./task/task-machine.js";
export type { CancelReason, TaskState } from "./task/task-state.js";
