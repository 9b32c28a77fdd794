import { createPlan, type Plan, type PlanOptions } from "../../index.js";

/** A plan with the older libraries' habits: tasks start as declared, and there is no cap on them. */
export const plainPlan = (id: string, options?: PlanOptions): Plan =>
  createPlan({ id, order: "plain", maxTasks: Infinity, ...options }) as Plan;
