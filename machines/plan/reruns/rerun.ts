import { type Outcome, RERUN } from "../../task/task-state.js";
import { abort, forceOutcome } from "../attempts/attempts.js";
import { keepCalls } from "../calls/hooks.js";
import { demand, effectivePriority } from "../dependencies/priority.js";
import { startOver } from "../dependencies/start-over.js";
import { excuseSpareFailures, withdrawFailure } from "../ending/hooks.js";
import { redefine } from "../limits/uses.js";
import { retain } from "../retention/hooks.js";
import { countUnsettled, setPhase } from "../state/counts.js";
import type { Ledger } from "../state/ledger.js";
import { rowsAt, taskNamed, userTasks } from "../state/ledger.js";
import { PlanError } from "../state/plan-error.js";
import { resultsFor } from "../state/results.js";
import type { TaskRow } from "../state/rows.js";
import { hasProduced, isRunningUnaborted, makeEager, namedBy, UNDEMANDED } from "../state/rows.js";
import type { Step } from "../state/step.js";
import { Box } from "../state/structures/box.js";
import { oldestFirst } from "../state/structures/list.js";
import { quote } from "../state/wording.js";
import { resetDeadline } from "../topics/answers.js";
import { dropCommit } from "../topics/hooks.js";
import type { Published } from "../topics/retract.js";
import { retract } from "../topics/retract.js";
import { keepReaders } from "../undo/hooks.js";
import type { RerunCause } from "./affected.js";
import { findAffected } from "./affected.js";
import { isDropped, markInputsChanged, NOT_ADDED_AGAIN, refreshRowOf } from "./hooks.js";
import { editReruns } from "./record.js";

/**
 * Gives an added task of a save its definition, if it lacks one. Returns whether it has one now.
 */
function loadDefinition({ ledger, plan }: Step, task: TaskRow): boolean {
  if (!task.links.spec.isPlaceholder || task.reruns?.nextSpec) return true;
  const definition = plan.load?.(task.name);
  if (definition !== undefined) redefine(ledger, task, plan.define(task.name, definition));
  return definition !== undefined;
}

/** Why a task cannot run again, if it cannot. */
function obstacleToRerun(step: Step, task: TaskRow): string | undefined {
  const { ledger } = step;
  if (!loadDefinition(step, task)) return "it came from a save, and `load` does not know it";
  const { spec } = task.links;
  const names = spec.needs.length + spec.after.length + new Set(spec.in.values()).size;
  const isWhole = rowsAt(ledger, namedBy(task)).length >= names;
  return isWhole ? undefined : "`keep` has forgotten something that it names";
}

/** Keeps what decides whether the task's result can be used again. No outcome may be gone yet. */
function recordLastRun(
  ledger: Ledger,
  task: TaskRow,
  cause: RerunCause,
  published: Published,
): void {
  const { spec } = task.links;
  const readsTopics = spec.in.size > 0 || !!task.reruns?.hasReadAfter;
  if (cause === "input" || cause === "outdated" || (cause === "dependency" && readsTopics))
    markInputsChanged(task);
  // The next call stands in for a refresh that this rerun cuts short.
  const isStale = !!refreshRowOf(ledger, task);
  const isReusable = cause === "dependency" && !readsTopics && !spec.cleanup && !isStale;
  const hasRun = task.phase === "done" || (task.attempts > 0 && !task.reruns?.lastRun);
  if (hasRun) {
    const events = isReusable && task.phase === "done" ? published.get(task.id) : undefined;
    editReruns(task).lastRun = new Box({ results: resultsFor(ledger, task), events });
  } else if (task.reruns?.lastRun && !isReusable) {
    editReruns(task).lastRun = new Box({ ...task.reruns?.lastRun.value, events: undefined });
  }
}

function unsettle(ledger: Ledger, task: TaskRow, outcome: Outcome): void {
  keepCalls(task);
  keepReaders(ledger, task);
  if (outcome.state === "done") editReruns(task).previous = new Box(outcome.result);
  if (outcome.state === "failed") withdrawFailure(ledger, task);
  task.outcome = task.settlement = editReruns(task).resultReaders = undefined;
  task.paused = false;
  setPhase(ledger, task, "pending");
  task.priority = effectivePriority(task, UNDEMANDED);
  countUnsettled(ledger, task, 1);
  retain(ledger, task);
}

/**
 * Puts tasks, and all that depend on them, back to their starts. No settled task may be left to
 * propagate. With `isForRefresh`, those that are done keep showing their results.
 */
export function rerun(
  step: Step,
  roots: readonly TaskRow[],
  cause: RerunCause,
  isForRefresh = false,
): TaskRow[] {
  const { ledger } = step;
  const { causes: affected, goingOn } = findAffected(
    ledger,
    roots,
    cause,
    (task) => !loadDefinition(step, task),
  );
  const tasks = [...affected.keys()];
  const published = retract(ledger, tasks.filter(hasProduced), goingOn);
  for (const [task, why] of affected) recordLastRun(ledger, task, why, published);

  const unused = new Set(
    tasks.filter(
      (task) => task.phase === "pending" && !hasProduced(task) && !task.reruns?.nextSpec,
    ),
  );
  for (const task of tasks) {
    if (!goingOn.has(task)) dropCommit(task);
    resetDeadline(task);
    editReruns(task).callsAtRerun = task.lastCall;
    if (task.phase === "done" || !(isForRefresh || cause === "retry"))
      editReruns(task).showsPrevious = isForRefresh;
    if (task.outcome) unsettle(ledger, task, task.outcome.value);
  }
  for (const task of tasks) {
    if (task.phase === "stopping") task.pendingOutcome = new Box({ state: "rerun" });
    else if (isRunningUnaborted(task)) abort(step, task, { state: "rerun" }, RERUN);
    else if (affected.get(task) !== "refresh") startOver(step, task, !unused.has(task));
  }
  for (const task of tasks) if (task.links.spec.quorum) excuseSpareFailures(ledger, task);
  for (const task of tasks) {
    const message = obstacleToRerun(step, task);
    if (message)
      forceOutcome(step, task, { state: "cancelled", reason: { code: "cancelled", message } });
    const refreshing = refreshRowOf(ledger, task);
    if (refreshing) forceOutcome(step, refreshing, { state: "cancelled", reason: RERUN });
  }
  return tasks;
}

export function checkCanRerun(step: Step, task: TaskRow, verb: string): void {
  const obstacle = obstacleToRerun(step, task);
  if (obstacle)
    throw new PlanError("closed", `Task ${quote(task.name)} cannot be ${verb}: ${obstacle}.`);
}

/** Reruns a task that a command has asked for, with any others that it takes. */
export function rerunAsked(
  step: Step,
  roots: readonly [TaskRow, ...TaskRow[]],
  cause: RerunCause,
  isForRefresh = false,
): TaskRow[] {
  const [task] = roots;
  if (task.paused) task.paused = false;
  makeEager(task);
  for (const root of roots) editReruns(root).callsAtRequest = root.lastCall;
  const affected = rerun(step, roots, cause, isForRefresh);
  demand(step, task);
  return affected;
}

export function rerunTask(step: Step, task: TaskRow): void {
  checkCanRerun(step, task, "rerun");
  rerunAsked(step, [task], "asked");
}

/** Gives the run another input, and reruns the tasks that read what has changed. Default: all. */
export function updateInput(
  step: Step,
  input: unknown,
  readers: readonly string[] | undefined,
): void {
  const { ledger } = step;
  const tasks = readers?.flatMap((name) => taskNamed(ledger, name) ?? []) ?? userTasks(ledger);
  rerun(
    step,
    tasks.filter((task) => !isDropped(task)),
    "input",
  );
  step.input = new Box(input);
}

/** Whether an added task belongs to a run of its adder that a rerun has replaced. */
export function isOutdated({ origin = {}, phase }: TaskRow, adder: TaskRow): boolean {
  const isFromBefore = (calls: number | undefined): boolean => (origin.call ?? 0) <= (calls ?? -1);
  if (origin.inputsVersion !== adder.reruns?.inputsVersion) return true;
  return origin.isUnnamed
    ? isFromBefore(adder.reruns?.callsAtRerun)
    : phase === "failed" && isFromBefore(adder.reruns?.callsAtRequest);
}

/** Cancels the outdated tasks that a body has not added again, and all that those added. */
export function cancelOutdated(step: Step, adder: TaskRow): void {
  const addedBy = (task: TaskRow): TaskRow[] =>
    rowsAt<TaskRow>(step.ledger, oldestFirst(task.reruns?.added)).filter(
      (it) => !it.reruns?.isShared && it.phase !== "cancelled",
    );
  const outdated = new Set(addedBy(adder).filter((task) => isOutdated(task, adder)));
  for (const task of outdated) for (const child of addedBy(task)) outdated.add(child);
  rerun(step, [...outdated], "outdated");
  const message = quote(adder.name) + NOT_ADDED_AGAIN;
  for (const task of outdated) {
    forceOutcome(step, task, { state: "cancelled", reason: { code: "not-needed", message } });
  }
}
