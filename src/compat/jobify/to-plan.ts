import type { Plan } from "../../index.js";
import { createCompatPlan } from "../common/compat-plan.js";
import { createNameMapper, unusedName } from "../common/names.js";
import { placeholderBody } from "../common/synchronous-run.js";
import type { Declaration } from "./task.js";

/** What one task of the plan does with the values of its `needs`. */
export interface PlanTask {
  readonly needs: readonly string[];
  /** Absent from a group's own task, which only collects the values of its members. */
  readonly declaration?: Declaration & { readonly index: number };
}

export interface JobPlan {
  readonly plan: Plan;
  readonly tasks: ReadonlyMap<string, PlanTask>;
  /** For each name of the job, the task of the plan that has its value. */
  readonly resultTasks: ReadonlyMap<string, string>;
}

/** Tasks that share a name become `name[0]`, `name[1]` and so on, and `name` needs them all. */
export function toPlan(declarations: readonly Declaration[]): JobPlan {
  const taken = new Set(declarations.flatMap((it) => [it.name, ...it.dependencies]));
  const nameOf = createNameMapper(taken);

  const groupSizes = new Map<string, number>();
  for (const { name } of declarations) groupSizes.set(name, (groupSizes.get(name) ?? 0) + 1);

  const tasks = new Map<string, PlanTask>();
  const groups = new Map<string, string[]>();
  for (const declaration of declarations) {
    const resultTask = nameOf(declaration.name);
    const members = groups.get(resultTask) ?? [];
    const index = members.length;
    const isAlone = groupSizes.get(declaration.name) === 1;
    const name = isAlone ? resultTask : unusedName(`${resultTask}[${index}]`, taken);
    taken.add(name);
    if (!isAlone) groups.set(resultTask, members);
    members.push(name);
    const needs = declaration.dependencies.map(nameOf);
    tasks.set(name, { needs, declaration: { ...declaration, index } });
  }
  for (const [resultTask, needs] of groups) tasks.set(resultTask, { needs });

  let plan = createCompatPlan("jobify", { grace: 0 });
  for (const [name, { needs }] of tasks) plan = plan.task(name, { needs, run: placeholderBody });
  return {
    plan,
    tasks,
    resultTasks: new Map(Array.from(groupSizes.keys(), (it) => [it, nameOf(it)])),
  };
}
