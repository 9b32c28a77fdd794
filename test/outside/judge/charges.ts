import type { Report } from "planchart";
import { isNested, outermost, type PlacedTask } from "../scenario/task-index.js";
import type { Call } from "../world/call.js";
import { flatResults, keyIn } from "../world/keys.js";
import type { World } from "../world/world.js";
import { historyOf, nestingOf } from "./circumstance.js";
import { wordsIn } from "./errors.js";

/** The entries of `undoErrors` whose name has the task's, or that of a task that holds it. */
const undoErrorsOf = ({ undoErrors = {} }: Report, task: PlacedTask) =>
  Object.entries(undoErrors).filter(([name]) =>
    [task, outermost(task)].some((it) => name.split(/\W+/).includes(it.name)),
  );

const isLate = (world: World, call: Call) =>
  call.outcome !== "lost" && call.endedAt >= call.abortedAt + world.grace;

/** The likeliest reason why nobody refunded what these calls charged. */
function causeOf(world: World, key: string, calls: Call[], isUndoDropped: boolean): string {
  const [{ task, began }] = calls;
  if (isUndoDropped) return "/undo-dropped";
  if (calls.every(({ outcome }) => outcome === "threw")) return "/lost-reply";
  if (calls.some((call) => isLate(world, call))) return "/late";
  if (isNested(task)) return `/nested${task.isAdded ? "/added" : historyOf(world)}`;
  const isOther = (it: Call) => it.key !== key || world.receipts.has(task.name);
  const isReplaced = world.bodiesOf(task).some((it) => it.began > began && isOther(it));
  return isReplaced ? "/replaced" : historyOf(world);
}

/** Work that has to be undone is refunded, or else is named in `undoErrors` for a good reason. */
export function checkRefunds(world: World, report: Report, droppedUndos: Set<string>) {
  // In a run that is done, only a nested plan that did not succeed has work to undo.
  const isDue = (task: PlacedTask) =>
    report.status !== "done" ||
    (isNested(task) &&
      !world.hasReruns &&
      /failed|cancelled/.test(report.tasks[outermost(task).name]?.state));
  for (const [key, calls] of world.charges) {
    const { task, began } = calls[0];
    if (!isDue(task)) continue;
    const errors = undoErrorsOf(report, task);
    const hasFailed = world
      .undosOf(task)
      .some((it) => it.key === keyIn(key) && it.began > began && it.outcome !== "returned");
    const hasReason =
      hasFailed ||
      droppedUndos.has(task.name) ||
      calls.some((call) => isLate(world, call)) ||
      wordsIn(errors).some((word) => word === "deadlock" || word === "timeout");
    if (errors.length > 0 && hasReason) continue;
    const cause = causeOf(world, key, calls, droppedUndos.has(task.name));
    const why = errors.length > 0 ? "its undo was never tried" : "`undoErrors` does not name it";
    world.find(`charge-kept${cause}`, `${key} is still charged, and ${why}.`);
  }
}

/** The work behind the results of a run that is done has not been undone. */
export function checkKeptWork(world: World, report: Report) {
  if (report.status !== "done") return;
  const undo = world.calls.find(({ isUndo, task }) => isUndo && !isNested(task));
  if (undo) world.find("undone-in-done-run", `${undo} was called.`);
  for (const [name, result] of flatResults(report.results)) {
    const call = world.bodiesOf({ name }).findLast((it) => it.result === result);
    if (!call?.hasCharged || world.charges.has(call.key)) continue;
    world.find(
      `undone-in-done-run${nestingOf(call.task)}`,
      `${call} has a result, but was refunded.`,
    );
  }
}

/** A body that has charged, and is still at work when the run ends, is named in `undoErrors`. */
export function checkLateBodies(world: World, report: Report, endedAt: number) {
  if (report.status === "done") return;
  for (const call of world.calls) {
    const isAtWork = call.endedAt > endedAt && call.process.state === "alive";
    if (!isAtWork || !call.hasCharged || undoErrorsOf(report, call.task).length > 0) continue;
    world.find("late-body-unreported", `${call} was still at work when undoing ended.`);
  }
}
