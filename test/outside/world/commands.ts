import { PlanError, type Run, type TaskHandle } from "planchart";
import { type Action, isRefreshable, isRestart } from "../scenario/scenario.js";
import { definitionOf } from "./build-plan.js";
import { startRival } from "./rival.js";
import type { Supervisor } from "./supervisor.js";
import type { World } from "./world.js";

function refresh(world: World, run: Run, task: TaskHandle) {
  // A task that a deploy has given another need goes back to waiting for that.
  const staysDone = [task.name, ...task.outline().needs].every(
    (name) => !run.has(name) || run.task(name).state === "done",
  );
  const asked = { run, name: task.name };
  void task.refresh().then(() => world.refreshes.delete(asked));
  world.refreshes.add(asked);
  if (staysDone && task.state !== "done") {
    world.find("refresh-leaves-done", `${task.name} is ${task.state} after a refresh.`);
  }
}

/** The refusals that a user would expect, beside those of a run that is stopping. */
function isExpected(world: World, action: Action, { code, message }: PlanError): boolean {
  if (action.do === "remove" && message.includes("cannot be removed")) return true;
  const mayRefuse = action.do === "refresh" && !isRefreshable(world.tasks.get(action.task));
  return code === "closed" || (mayRefuse && message.includes("cannot be refreshed"));
}

function commandTask(world: World, run: Run, action: Action & { task: string }) {
  if (!run.has(action.task)) return;
  const task = run.task(action.task);
  if (action.do === "pauseTask") {
    world.pauses.push(world.clock.now());
    task.pause();
  } else if (action.do === "resumeTask") task.resume();
  else if (action.do === "cancelTask") task.cancel();
  else if (action.do === "remove") task.remove();
  else {
    // After a crash nobody could know of a receipt that had not been stored.
    const renews = "renews" in action && task.state === "done" && !world.scenario.store;
    if (action.do === "refresh") refresh(world, run, task);
    else task[action.do]();
    world.reruns.add(task.name);
    if (renews) world.receipts.set(task.name, (world.receipts.get(task.name) ?? 0) + 1);
  }
}

function commandRun(world: World, supervisor: Supervisor, action: Action) {
  const { run, process } = supervisor;
  if (isRestart(action)) {
    if (world.scenario.store) supervisor.restart(action);
  } else if ("task" in action) commandTask(world, run, action);
  else if (action.do === "update") run.update(supervisor.input);
  else if (action.do === "approve") run.publish("approval", true);
  else if (action.do === "storeOutage") supervisor.disk.failFor(action.ms ?? 0);
  else if (action.do === "rival") {
    startRival(process, action.uses, String(action.value), action.ms);
  } else if (action.do === "add") {
    const { name, needs = [] } = action.added;
    if (needs.every((need) => run.has(need))) {
      run.add(name, definitionOf(process, world.tasks.get(name)));
    }
  } else void run[action.do]();
}

/** Gives a command as a user would. One that comes while no process has the run is lost. */
export function perform(world: World, supervisor: Supervisor, action: Action): void {
  world.kills.clear();
  if (action.do === "update") {
    if (!world.scenario.live) return;
    world.reruns.add("update");
    supervisor.input = { ...supervisor.input, [action.field]: action.value };
  }
  if (!supervisor.run) return;
  const { do: name, wait: _, ...details } = action as Action & { wait?: number };
  world.log(`> ${name} ${Object.keys(details).length > 0 ? JSON.stringify(details) : ""}`.trim());

  try {
    commandRun(world, supervisor, action);
  } catch (error) {
    if (error instanceof PlanError && isExpected(world, action, error))
      world.log(`refused: ${error.message}`);
    else world.find(`command-throws/${name}`, String(error));
  }
}
