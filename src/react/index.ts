"use client";

export type { PlanState } from "./plan-state.js";
export type { TaskSnapshot } from "./task-snapshot.js";
export { type UsePlanOptions, type UsePlanResult, usePlan } from "./use-plan.js";
export { useProgress } from "./use-progress.js";
export { useTask } from "./use-task.js";
export { useTopic } from "./use-topic.js";
