"use client";

export type { TaskSnapshot } from "../store/task-snapshot.js";
export type { PlanState } from "./plan-state.js";
export { type UseOpenRunOptions, type UseOpenRunResult, useOpenRun } from "./use-open-run.js";
export { type UsePlanOptions, type UsePlanResult, usePlan } from "./use-plan.js";
export { useProgress } from "./use-progress.js";
export { useResult } from "./use-result.js";
export { useTask } from "./use-task.js";
export { useTaskNames } from "./use-task-names.js";
export { useTopic } from "./use-topic.js";
