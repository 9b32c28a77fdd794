import type { Plan } from "../../index.js";
import { namerFor } from "../common/names.js";
import { plainPlan } from "../common/plain-plan.js";
import { oldStyle } from "../common/synchronous-run.js";
import type { Task } from "./task-list.js";

/** The tasks as a plan, and each of them by its name there. */
export function toPlan(tasks: readonly Task[]): { plan: Plan; named: ReadonlyMap<string, Task> } {
  const nameOf = namerFor(new Set(tasks.map(({ id }) => id)));
  let plan = plainPlan("taskman", { grace: 0 });
  for (const { id, links, quorum } of tasks) {
    plan = plan.task(nameOf(id), {
      run: oldStyle,
      ...(quorum > 0 && { needs: Array.from(links.keys(), nameOf) }),
      ...(quorum > 0 && quorum < links.size && { quorum }),
    });
  }
  return { plan, named: new Map(tasks.map((task) => [nameOf(task.id), task])) };
}
