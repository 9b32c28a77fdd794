import type { Report } from "planchart";
import type { TaskData } from "../scenario/scenario.js";
import { isNested, type PlacedTask } from "../scenario/task-index.js";
import { flatResults } from "../world/keys.js";
import { rowsOf } from "../world/stage-body.js";
import type { World } from "../world/world.js";

/** A stage, and all the stages before it. */
function stagesUpTo(task: TaskData, all: TaskData[]): TaskData[] {
  const { from } = task.stage;
  const publishers = all.filter(({ stage }) => from && stage?.to === from);
  return [task, ...publishers.flatMap((it) => stagesUpTo(it, all))];
}

/** No stage reads the input, but after a restart the run may not know that. */
function isStreamRerun({ reruns, restarts, tasks }: World, task: PlacedTask): boolean {
  if (isNested(task)) return reruns.size > 0;
  return [...reruns].some((name) =>
    name === "update" ? restarts.length > 0 : tasks.get(name)?.stage,
  );
}

function checkLastStage(world: World, report: Report, task: PlacedTask): void {
  const stages = stagesUpTo(task, task.owner.tasks);
  const results = new Map(flatResults(report.results));
  const isCancelled = (name: string) =>
    world.scenario.commands.some((it) => it.do === "cancelTask" && it.task === name);
  // A stage that `keep` has forgotten is done, unless a command cancelled it.
  const isDone = ({ name }: TaskData) =>
    results.has(name) || !(isNested(task) || name in report.tasks || isCancelled(name));
  if (!stages.every(isDone)) return;
  const { collects, checkpoints, batch } = task.stage;
  if (collects && !results.has(task.name)) return;

  const arrived = new Set(
    collects ? (results.get(task.name) as string[]) : world.rows.get(task.name),
  );
  const lost = stages.flatMap(rowsOf).filter((row) => !arrived.has(row));
  if (lost.length === 0) return;
  const text = `${task.name} never got ${lost.join(" ")}`;
  if (lost.some((row) => !world.rows.get(row.split(".")[0])?.has(row))) {
    world.find("row-never-sent", `${text}, since a source skipped a row.`);
    return;
  }
  const missedBy = ({ name }: TaskData) =>
    Object.values(report.tasks[name]?.missed ?? {}).reduce((sum, count) => sum + count, 0);
  const isRerun = isStreamRerun(world, task);
  const counted = isRerun ? stages.filter(({ stage }) => stage.from) : [task];
  const missed = counted.reduce((sum, stage) => sum + missedBy(stage), 0);
  const isCountHidden = counted.some(({ name }) => !(name in report.tasks));
  const mayMiss = isRerun || (collects && !checkpoints);
  if (mayMiss && (missed >= lost.length || isCountHidden)) return;
  const symptom = missed >= lost.length ? "rows-missed" : "rows-lost";
  const history = (isRerun && "/rerun") || (world.restarts.length > 0 && "/restart") || "";
  world.find(symptom + (batch ? "/batch" : history), `${text}, and \`missed\` counts ${missed}.`);
}

/**
 * Every row of a run that is done has reached each last stage. `missed` may count it instead only
 * after a rerun, or for a stage that collects its rows with no checkpoint.
 */
export function checkRows(world: World, report: Report): void {
  if (report.status !== "done") return;
  for (const task of world.tasks.values()) {
    if (task.stage && !task.stage.to) checkLastStage(world, report, task);
  }
}
