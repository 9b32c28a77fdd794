export type { TaskCall } from "../machines/plan/calls/record.js";
export type { PlanContext } from "../machines/plan/plan-context.js";
export type { PlanCommand, PlanEmitted, PlanEvent } from "../machines/plan/plan-event.js";
export type { PlanMachine } from "../machines/plan/plan-machine.js";
export type { Explanation, WaitKind } from "../machines/plan/reporting/explain.js";
export type {
  Outline,
  ResourceOutline,
  TaskOutline,
  TopicOutline,
} from "../machines/plan/reporting/outline.js";
export type { RunProgress } from "../machines/plan/reporting/progress.js";
export type { SavedRun } from "../machines/plan/saving/format.js";
export type { Clock } from "../machines/plan/state/clock.js";
export { PlanError, type PlanErrorCode } from "../machines/plan/state/plan-error.js";
export type {
  FinalStatus,
  Report,
  RunStatus,
  TaskReport,
  UndoState,
} from "../machines/plan/state/report-types.js";
export type { KeyOutline } from "../machines/plan/state/spec.js";
export type { CancelReason, TaskState } from "../machines/task/task-state.js";
export { createPlan } from "./define/create-plan.js";
export { createPool } from "./define/create-pool.js";
export type { TaskEntry } from "./define/inference.js";
export type { PlanConfig, TaskConfig } from "./define/parse-config.js";
export type { Plan, PlanOptions, PlanTypes, RunOptions, TopicOptions } from "./define/plan.js";
export { type ConfigOptions, planFromConfig } from "./define/plan-from-config.js";
export type { Subscription } from "./run/listeners.js";
export { runOf } from "./run/plan/run-of.js";
export type { Executor } from "./run/plan/start-run.js";
export type { BlockedPeriod, PlanChange, RunChange, TaskChange } from "./run/types/changes.js";
export type { Execute, Work } from "./run/types/executor.js";
export type { Pool, PoolOptions } from "./run/types/pool.js";
export type { AnyRunTypes, Run, RunOf, RunTypes } from "./run/types/run.js";
export type {
  AddOptions,
  AddTask,
  AnyBodyTypes,
  Body,
  BodyContext,
  BodyFunction,
  BodyTypes,
  RetryOptions,
  TaskDefinition,
  UndoContext,
  WhenContext,
} from "./run/types/task-definition.js";
export type { TaskActor, TaskHandle } from "./run/types/task-handle.js";
