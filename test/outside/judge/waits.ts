import { type Run, runOf } from "planchart";
import { outermost } from "../scenario/task-index.js";
import type { World } from "../world/world.js";
import { circumstanceOf } from "./circumstance.js";

/** Whatever waits has a reason: a task, an undo, and a nested plan in which nothing is at work. */
export function checkExplanations(world: World, run: Run): void {
  for (const [name, { state, undo }] of Object.entries(run.report().tasks)) {
    const task = world.tasks.get(name);
    const isRunningPlan = task?.plan && state === "running";
    const isIdlePlan =
      isRunningPlan && !world.calls.some((it) => !it.outcome && it.task.parents.includes(task));
    const what =
      (undo === "waiting" && "/undo") ||
      (/waiting|ready/.test(state) && "/task") ||
      (isIdlePlan && "/nested");
    const explanation = what && run.explain(name);
    if (explanation && explanation.waitingFor.length === 0) {
      world.find(`unexplained${what}`, explanation.text);
    }
    const nested = isRunningPlan && run.task(name).nested;
    if (nested) checkExplanations(world, runOf(nested));
  }
}

/** Reports a run that has not ended, although it was told to and no timer is left. */
export function checkHang(world: World, run: Run): void {
  const unsettled = Object.entries(run.report().tasks)
    .filter(([name, { state }]) =>
      /waiting|ready|running/.test(`${state} ${run.task(name).undo?.state}`),
    )
    .map(([name]) => name);
  const usesPoolInside = [...world.tasks.values()].some(
    (task) =>
      /db|host/.test(task.uses) && task.parents[0] && unsettled.includes(outermost(task).name),
  );
  const isStream = unsettled.some((name) => world.tasks.get(name)?.stage);
  const circumstance = usesPoolInside
    ? "/nested/pool"
    : isStream
      ? "/stream"
      : circumstanceOf(world);
  const texts = unsettled.map((name) => run.explain(name).text);
  world.find(`hang${circumstance}`, `The run stays ${run.status}. ${texts.join(" ")}`);
}
