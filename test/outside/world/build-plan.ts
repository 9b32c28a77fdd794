import { createPlan, type Plan, type TaskDefinition } from "planchart";
import { isKeyed, LIMITS, type PlanData } from "../scenario/scenario.js";
import type { PlacedTask } from "../scenario/task-index.js";
import { type Given, resourceKeyOf } from "./keys.js";
import type { Process } from "./process.js";
import { stageBody } from "./stage-body.js";
import { workBody, workUndo } from "./work-body.js";

/** The task that the deploy `addCheck` puts before another. */
export const CHECK: PlacedTask = {
  name: "check",
  ms: 100,
  parents: [],
  owner: { tasks: [] },
  isAdded: false,
};

function bodyOf(process: Process, task: PlacedTask) {
  if (task.plan) return buildPlan(process, task.plan);
  if (task.stage) return stageBody(process, task);
  const added = task.adds && definitionOf(process, process.world.tasks.get(task.adds.name));
  return workBody(process, task, added);
}

export function definitionOf(process: Process, task: PlacedTask): TaskDefinition {
  const { name, needs = [], after, timeout, deadline, optional, uses, stage } = task;
  const hasUndo = task.undo && !process.hasDeploy("dropUndo", name);
  const amount = isKeyed(uses) ? { key: (given: Given) => resourceKeyOf(task, given) } : 1;
  return {
    ...{ after, timeout, deadline, optional },
    needs: process.hasDeploy("addCheck", name) ? [...needs, CHECK.name] : needs,
    in: task.awaitsApproval ? "approval" : stage?.from,
    out: stage?.to && { row: stage.to },
    uses: uses && { [uses]: amount },
    retry: { times: task.retry ?? 0, delay: task.backoff },
    run: bodyOf(process, task),
    undo: hasUndo ? workUndo(process, task) : undefined,
    ...(hasUndo && task.losesReply && { undoOnError: true }),
  } as TaskDefinition;
}

/** The plan that the data describes, with bodies that act on the process's world. */
export function buildPlan(process: Process, data: PlanData): Plan {
  const { tasks, scenario, grace } = process.world;
  const isOutermost = data === scenario.plan;
  const declared = data.tasks.map(({ name }) => tasks.get(name));
  if (isOutermost && process.hasDeploy("addCheck")) declared.push(CHECK);
  const topics = Object.fromEntries(
    declared.flatMap(({ stage }) =>
      stage?.to ? [[stage.to, { buffer: scenario.buffer ?? 1 }]] : [],
    ),
  );
  return createPlan({
    ...data,
    grace,
    topics: isOutermost ? { ...topics, approval: { external: true } } : topics,
    resources: { ...process.pools, disk: LIMITS.disk, lane: { limit: LIMITS.lane, keyed: true } },
    tasks: Object.fromEntries(declared.map((task) => [task.name, definitionOf(process, task)])),
    load: (name) => (tasks.has(name) ? definitionOf(process, tasks.get(name)) : undefined),
  });
}
