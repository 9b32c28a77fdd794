import type { PlanData, Scenario, TaskData } from "./scenario.js";

/** A task, and where it stands in its scenario. */
export interface PlacedTask extends TaskData {
  /** The tasks whose nested plans hold it, the outermost first. */
  parents: PlacedTask[];
  owner: PlanData;
  isAdded: boolean;
}

export type TaskIndex = Map<string, PlacedTask>;

export function indexTasks({ plan, commands }: Scenario): TaskIndex {
  const index: TaskIndex = new Map();
  function place(data: TaskData, owner: PlanData, parents: PlacedTask[], isAdded: boolean) {
    const task = { ...data, owner, parents, isAdded };
    index.set(task.name, task);
    if (data.adds) place(data.adds, owner, parents, true);
    for (const inner of data.plan?.tasks ?? []) place(inner, data.plan, [...parents, task], false);
  }
  for (const task of plan.tasks) place(task, plan, [], false);
  for (const command of commands) if (command.do === "add") place(command.added, plan, [], true);
  return index;
}

export const isNested = (task: PlacedTask) => task.parents.length > 0;

/** The task of the outermost plan that is this task, or that holds it. */
export const outermost = (task: PlacedTask) => task.parents[0] ?? task;

/** The declared tasks with a function as their body that a task is, or holds at any depth. */
export const leavesOf = (task: TaskData): TaskData[] =>
  task.plan ? task.plan.tasks.flatMap(leavesOf) : [task];
