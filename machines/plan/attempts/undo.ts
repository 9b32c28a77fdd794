import { createTaskRow, registerLinks } from "../dependencies/create-rows.js";
import { onlyCleanupIsLeft } from "../dependencies/hold-cleanup.js";
import { advance } from "../dependencies/readiness.js";
import { resolveUses } from "../limits/uses.js";
import type { Ledger } from "../state/ledger.js";
import { awaitsUndos, isAccepting, rowNamed, rowsAt, taskAt } from "../state/ledger.js";
import { TaskLinks } from "../state/links.js";
import type { TaskRow } from "../state/rows.js";
import type { TaskSpec } from "../state/spec.js";
import type { Step } from "../state/step.js";
import { oldestFirst } from "../state/structures/list.js";
import { setNamed } from "../state/structures/name-index.js";
import { undoOrder } from "./undo-order.js";

const NOTHING = new Map<string, never>();

/** Whether a task has an `undo` that has not run, and work that may have happened. */
export const isToUndo = (task: TaskRow): boolean =>
  !!task.links.spec.undo && !task.undoOutcome && (task.phase === "done" || !!task.work);

/** What a task's `undo` gets as its `result`. */
export function resultToUndo(task: TaskRow): unknown {
  const outcome = task.outcome?.value;
  const returned = task.work?.value.result;
  return returned === undefined && outcome?.state === "done" ? outcome.result : returned;
}

/** An undo is a task of its own, so the one scheduler keeps its limits, retries and timeouts. */
function addUndoTask(step: Step, task: TaskRow, before: readonly TaskRow[]): void {
  const { ledger } = step;
  let name = `undo ${task.name}`;
  while (rowNamed(ledger, name)) name += "'";
  const spec: TaskSpec = {
    ...task.links.spec,
    ...{ name, run: task.links.spec.undo as object, undo: undefined, deadline: Infinity },
    ...{ needs: [], quorum: undefined, after: [], when: undefined, lazy: false },
    ...{ in: NOTHING, out: NOTHING, resultTo: [], errorTo: undefined },
    ...{ optional: true, cleanup: true, undoes: task.name },
  };
  const id = ledger.nextId++;
  setNamed(ledger.addedIds, name, id);
  const after = before.map((other) => other.undoTask as number);
  const undo = createTaskRow(
    ledger,
    id,
    new TaskLinks(spec, [], after, [], [], resolveUses(ledger, spec)),
  );
  undo.undoOf = task.id;
  if (task.keys) undo.keys = task.keys;
  undo.unmetAfter = after.length;
  undo.attempts = task.undoAttempts ?? 0;
  ledger.hasBegunUndoing = true;
  task.undoTask = id;
  task.undoState = "waiting";
  ledger.undoCounts.waiting++;
  registerLinks(ledger, undo);
  step.effects.push({ kind: "create", task: id, spec, attempts: undo.attempts });
  advance(step, undo);
}

export function recordUndone(ledger: Ledger, undo: TaskRow): void {
  (taskAt(ledger, undo.undoOf as number) as TaskRow).undoOutcome = undo.outcome;
}

/**
 * Begins to undo once the run has failed or was cancelled, and no other body is at work. When the
 * undos have ended, the cleanup tasks may run.
 */
export function advanceUndoing(step: Step): void {
  const { ledger } = step;
  const othersHaveSettled = onlyCleanupIsLeft(ledger);
  if (
    ledger.undoing === "possible" &&
    ledger.runOutcome &&
    othersHaveSettled &&
    !isAccepting(ledger)
  ) {
    if (!ledger.stopped) ledger.mustStop = true;
    else if (ledger.running === ledger.blocked) {
      ledger.undoing = "running";
      for (const [task, before] of undoOrder(ledger, isToUndo)) addUndoTask(step, task, before);
    }
  }
  const { waiting, ready, running } = ledger.undoCounts;
  if (ledger.undoing === "running" && waiting + ready + running === 0) ledger.undoing = "over";
  if (ledger.heldCleanups && othersHaveSettled && !awaitsUndos(ledger)) releaseCleanups(step);
}

/** Moves the cleanup tasks on that were held back. Those that must still wait are held again. */
export function releaseCleanups(step: Step): void {
  const { ledger } = step;
  const held = rowsAt<TaskRow>(ledger, oldestFirst(ledger.heldCleanups));
  ledger.heldCleanups = undefined;
  for (const task of held) advance(step, task);
}
