import type { PlanData, Scenario, TaskData } from "./scenario.js";
import { leavesOf } from "./task-index.js";

/** A task with no `needs` takes those of the task that holds it, whose results its body reads. */
function flatTasks({ tasks }: PlanData, outerNeeds: string[], outerAfter: string[]): TaskData[] {
  const expand = (names: string[] = []) =>
    tasks
      .filter(({ name }) => names.includes(name))
      .flatMap(leavesOf)
      .map(({ name }) => name);
  return tasks.flatMap((task) => {
    const needs = task.needs?.length ? expand(task.needs) : outerNeeds;
    const after = [...outerAfter, ...expand(task.after)];
    return task.plan ? flatTasks(task.plan, needs, after) : [{ ...task, needs, after }];
  });
}

/** The same scenario, with the tasks of each nested plan in the place of that plan. */
export const flatten = (scenario: Scenario): Scenario => ({
  ...scenario,
  plan: { ...scenario.plan, tasks: flatTasks(scenario.plan, [], []) },
});
