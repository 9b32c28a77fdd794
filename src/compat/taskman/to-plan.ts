import type { Plan } from "../../index.js";
import { createCompatPlan } from "../common/compat-plan.js";
import { createNameMapper } from "../common/names.js";
import { placeholderBody } from "../common/synchronous-run.js";
import type { Task } from "./task-list.js";

/** The tasks as a plan, and each of them by its name there. */
export function toPlan(tasks: readonly Task[]): {
  plan: Plan;
  tasksByName: ReadonlyMap<string, Task>;
} {
  const nameOf = createNameMapper(new Set(tasks.map(({ id }) => id)));
  let plan = createCompatPlan("taskman", { grace: 0 });
  for (const { id, dependencyOrder, quorum } of tasks) {
    plan = plan.task(nameOf(id), {
      run: placeholderBody,
      ...(quorum > 0 && { needs: Array.from(dependencyOrder.keys(), nameOf) }),
      ...(quorum > 0 && quorum < dependencyOrder.size && { quorum }),
    });
  }
  return { plan, tasksByName: new Map(tasks.map((task) => [nameOf(task.id), task])) };
}
