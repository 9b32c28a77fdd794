import { hasCommand, type Scenario, type TaskData } from "./scenario.js";
import { indexTasks } from "./task-index.js";

/** Whether a task succeeds in the end, however long it waits and however often it is cut short. */
export const alwaysSucceeds = (task: TaskData) =>
  (task.failures ?? 0) <= (task.retry ?? 0) && !task.timeout && !task.deadline;

const mayDeadlock = (task: TaskData) => task.uses && (task.plan || task.awaitsAdded);

/**
 * In a calm scenario every task ends `done`, with a result that depends on the last input alone. Two
 * runs of it can therefore be compared, although their timing differs.
 */
export function isCalm(scenario: Scenario): boolean {
  const isCalmTask = (task: TaskData) =>
    alwaysSucceeds(task) &&
    !(mayDeadlock(task) || task.killsProcess || task.awaitsApproval || task.undo?.failures);
  return (
    scenario.plan.keep === undefined &&
    [...indexTasks(scenario).values()].every(isCalmTask) &&
    !hasCommand(scenario, "cancel", "cancelTask", "add", "remove") &&
    !scenario.commands.some((command) => "deploy" in command || "renews" in command)
  );
}
