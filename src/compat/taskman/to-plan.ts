import { createPlan, type Plan } from "../../index.js";
import { oldStyle } from "../common/synchronous-run.js";
import type { Task } from "./task-list.js";

/** The tasks as a plan, and each of them by its name there. */
export function toPlan(tasks: readonly Task[]): { plan: Plan; named: ReadonlyMap<string, Task> } {
  // An id may be empty, but a name may not.
  const ids = new Set(tasks.map(({ id }) => id));
  let blank = "(unnamed)";
  while (ids.has(blank)) blank += "'";
  const nameOf = (id: string): string => id || blank;

  let plan: Plan = createPlan({ id: "taskman", order: "plain", grace: 0, maxTasks: Infinity });
  for (const { id, links, quorum } of tasks) {
    plan = plan.task(nameOf(id), {
      run: oldStyle,
      ...(quorum > 0 && { needs: Array.from(links.keys(), nameOf) }),
      ...(quorum > 0 && quorum < links.size && { quorum }),
    });
  }
  return { plan, named: new Map(tasks.map((task) => [nameOf(task.id), task])) };
}
