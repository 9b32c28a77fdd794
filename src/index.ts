export type { Clock } from "../machines/plan/clock.js";
export type { Explanation, WaitKind } from "../machines/plan/explain.js";
export type {
  Outline,
  ResourceOutline,
  TaskOutline,
  TopicOutline,
} from "../machines/plan/outline.js";
export type { PlanContext } from "../machines/plan/plan-context.js";
export { PlanError, type PlanErrorCode } from "../machines/plan/plan-error.js";
export type { PlanCommand, PlanEmitted, PlanEvent } from "../machines/plan/plan-event.js";
export type { PlanMachine } from "../machines/plan/plan-machine.js";
export type { FinalStatus, Report, RunStatus, TaskReport } from "../machines/plan/report-shape.js";
export type { SavedRun } from "../machines/plan/saving/format.js";
export type { CancelReason, TaskState } from "../machines/task/task-state.js";
export { createPlan } from "./define/create-plan.js";
export type { TaskEntry } from "./define/inference.js";
export type { PlanConfig, TaskConfig } from "./define/parse-config.js";
export type { Plan, PlanOptions, PlanTypes, RunOptions, TopicOptions } from "./define/plan.js";
export { type ConfigOptions, planFromConfig } from "./define/plan-from-config.js";
export type { Subscription } from "./run/listeners.js";
export type { AnyRunTypes, Run, RunTypes } from "./run/run.js";
export type { PlanChange } from "./run/run-host.js";
export { runOf } from "./run/run-of.js";
export type { Executor } from "./run/start-run.js";
export type { RunProgress } from "./run/tally.js";
export type {
  AddTask,
  AnyBodyTypes,
  Body,
  BodyContext,
  BodyFunction,
  BodyTypes,
  RetryOptions,
  TaskDefinition,
  WhenContext,
} from "./run/task-definition.js";
export type { TaskHandle } from "./run/task-handle.js";
export type { TaskActor, TaskChange } from "./run/task-port.js";
export type { Execute, Work } from "./run/work.js";
