import { createPlan, type Plan, type PlanOptions } from "../../index.js";

/** A plan with the older libraries' defaults: tasks start as declared, and any number is allowed. */
export const createCompatPlan = (id: string, options?: PlanOptions): Plan =>
  createPlan({ id, order: "plain", maxTasks: Infinity, ...options }) as Plan;
