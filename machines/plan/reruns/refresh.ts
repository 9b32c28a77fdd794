import { adoptCalls } from "../calls/hooks.js";
import { createTaskRow } from "../dependencies/create-rows.js";
import { advance } from "../dependencies/readiness.js";
import { settle } from "../dependencies/settle.js";
import { isStopping } from "../ending/record.js";
import { setKeys } from "../limits/keys.js";
import { resolveUses } from "../limits/uses.js";
import { addReference, forgetIfFree, forgetTask, removeReference } from "../retention/hooks.js";
import { checkNotStopping } from "../state/command-checks.js";
import type { Ledger } from "../state/ledger.js";
import { assignId, rowNamed, rowsAt } from "../state/ledger.js";
import { TaskLinks } from "../state/links.js";
import { PlanError } from "../state/plan-error.js";
import type { TaskRow } from "../state/rows.js";
import { blocksAfter, isDormant, ownPriorityOf, STATE_OF } from "../state/rows.js";
import { isSameInOrder } from "../state/same-data.js";
import type { TaskSpec } from "../state/spec.js";
import type { Step } from "../state/step.js";
import { Box } from "../state/structures/box.js";
import { append, oldestFirst } from "../state/structures/list.js";
import { deleteItem, setItem } from "../state/structures/table.js";
import { quote } from "../state/wording.js";
import { countRerun, refreshHeldBy, refreshRowOf } from "./hooks.js";
import type { Refresh } from "./record.js";
import { editReruns, editRunReruns } from "./record.js";
import { checkCanRerun, rerun, rerunAsked } from "./rerun.js";
import { retryTask } from "./retry.js";

const NEVER_ASKED: Refresh = { asked: 0, begun: 0, ended: 0 };
const NOTHING = new Map<string, never>();

function change(task: TaskRow, changes: Partial<Refresh>): void {
  editReruns(task).refresh = { ...(task.reruns?.refresh ?? NEVER_ASKED), ...changes };
}

export function refreshError(name: string, problem: string): PlanError {
  const message = `Task ${quote(name)} cannot be refreshed, since it ${problem}. A refresh is for reading: use \`rerun\`.`;
  return new PlanError("invalid-plan", message);
}

function obstacleToRefresh(ledger: Ledger, { links, reruns }: TaskRow): string | undefined {
  const { spec } = links;
  const isForEvents = (topic: string): boolean =>
    !spec.resultTo.includes(topic) && topic !== spec.errorTo;
  const readsEvents = rowsAt(ledger, links.reads).some(({ kind }) => kind === "topic");
  if (spec.undo) return "has an `undo`";
  if (typeof spec.run !== "function") return "has a body that is not a function";
  if (readsEvents || [...spec.out.values()].some(isForEvents)) return "has event topics";
  return reruns?.added ? "adds tasks" : undefined;
}

/** Asks for a refresh. It begins once the task, and the last refresh with its dependents, have settled. */
export function refreshTask(step: Step, task: TaskRow): void {
  checkNotStopping(step.ledger, "refresh");
  checkCanRerun(step, task, "refreshed");
  const obstacle = obstacleToRefresh(step.ledger, task);
  if (obstacle) throw refreshError(task.name, obstacle);
  // A lazy task that nothing has demanded has nothing to refresh.
  if (isDormant(task)) return;
  change(task, { asked: (task.reruns?.refresh?.asked ?? 0) + 1 });
  step.refreshed.push(task);
}

/** A refresh is a task of its own, so the one scheduler keeps its limits, retries and timeouts. */
function addRefreshRow(step: Step, task: TaskRow): void {
  const { ledger } = step;
  let name = `refresh ${task.name}`;
  while (rowNamed(ledger, name)) name += "'";
  const { needs, after, reads } = task.links;
  const spec: TaskSpec = {
    ...task.links.spec,
    ...{ name, refreshes: task.name, when: undefined, lazy: false, cleanup: false },
    ...{ priority: ownPriorityOf(task), out: NOTHING, resultTo: [], errorTo: undefined },
  };
  // It is in no list of the rows that it names, since a rerun of those reaches it through its task.
  const links = new TaskLinks(spec, needs, after, reads, [], resolveUses(ledger, spec));
  const row = createTaskRow(ledger, assignId(ledger, name), links);
  row.unmet = { needs: 0, spareNeeds: 0, after: 0, quorum: task.unmet.quorum };
  if (task.limits?.keys) setKeys(row, task.limits.keys.value);
  setItem(editRunReruns(ledger).refreshRows, row.id, new Box(row.id));
  addReference(ledger, task);
  change(task, { row: row.id });
  step.effects.push({ kind: "create", task: row.id, spec, attempts: 0 });
  advance(step, row);
}

/** Gives a task that stays done another result, and reruns all that depends on it. */
function replaceResult(step: Step, task: TaskRow, result: unknown): TaskRow[] {
  const affected = rerun(step, [task], "refresh", true);
  editReruns(task).lastRun = undefined;
  const { id, links, attempts } = task;
  step.effects.push({
    kind: "replace",
    task: id,
    spec: links.spec,
    attempts,
    reruns: countRerun(task),
    staysDone: true,
  });
  settle(step, task, { state: "done", result });
  return affected;
}

function endRefresh(step: Step, task: TaskRow, row: TaskRow): void {
  const { ledger } = step;
  const [outcome, present] = [row.outcome?.value, task.outcome?.value];
  adoptCalls(task, row);
  change(task, { row: undefined, setGoing: undefined });
  deleteItem(editRunReruns(ledger).refreshRows, row.id);
  ledger[STATE_OF[row.phase]]--;
  forgetTask(step, row);
  removeReference(ledger, task);
  const isNews =
    outcome?.state === "done" &&
    present?.state === "done" &&
    !isSameInOrder(outcome.result, present.result);
  if (isNews && !isStopping(ledger)) noteSetGoing(task, replaceResult(step, task, outcome.result));
  // A task that was rerun meanwhile has waited for this call to end.
  else advance(step, task);
}

function noteSetGoing(task: TaskRow, tasks: readonly TaskRow[]): void {
  change(task, { setGoing: new Box(tasks.map(({ id }) => id)) });
}

/** A task that was resolved from outside may be done before its dependencies, and must wait for them. */
function hasDependencies(ledger: Ledger, { links }: TaskRow): boolean {
  const done = rowsAt<TaskRow>(ledger, links.needs).filter(({ phase }) => phase === "done");
  const isAfterMet = !rowsAt(ledger, links.after).some(blocksAfter);
  return isAfterMet && done.length >= (links.spec.quorum ?? links.needs.length);
}

/** Takes in a refresh that has ended, and begins the next. No settled task may be left to propagate. */
export function advanceRefresh(step: Step, task: TaskRow): void {
  const row = refreshRowOf(step.ledger, task);
  if (row?.outcome) endRefresh(step, task, row);
  // A task that has just got another result comes here again, once that has been propagated.
  if ((row && !row.outcome) || !task.outcome || step.settled.length > 0) return;
  const { asked, begun } = task.reruns?.refresh ?? NEVER_ASKED;
  const holder = refreshHeldBy(step.ledger, task);
  change(task, { ended: begun, begun: holder ? begun : asked });
  if (holder) {
    const held = holder.reruns?.heldRefreshes;
    if (!oldestFirst(held).includes(task.id))
      editReruns(holder).heldRefreshes = append(held, task.id);
    return;
  }
  const outcome = task.outcome.value;
  const hasFailed =
    outcome.state === "failed" ||
    (outcome.state === "cancelled" && outcome.reason.code === "dependency-failed");
  const isWanted = asked > begun && !isStopping(step.ledger) && !task.links.spec.isPlaceholder;
  if (isWanted && outcome.state === "done") {
    if (hasDependencies(step.ledger, task)) addRefreshRow(step, task);
    else noteSetGoing(task, rerunAsked(step, [task], "asked", true));
  } else if (isWanted && hasFailed) noteSetGoing(task, retryTask(step, task, true));
  else {
    change(task, { ended: asked });
    forgetIfFree(step, task);
  }
}
