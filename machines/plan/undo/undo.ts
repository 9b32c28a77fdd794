import { createTaskRow, registerLinks } from "../dependencies/create-rows.js";
import { advance } from "../dependencies/readiness.js";
import { requestStop } from "../ending/hooks.js";
import { hasStopped, runOutcomeOf } from "../ending/record.js";
import { setKeys } from "../limits/keys.js";
import { resolveUses } from "../limits/uses.js";
import type { BodyInputs } from "../state/attempt-records.js";
import type { Ledger } from "../state/ledger.js";
import { assignId, isAccepting, rowNamed, rowsAt } from "../state/ledger.js";
import { TaskLinks } from "../state/links.js";
import { resultsFor } from "../state/results.js";
import type { TaskRow } from "../state/rows.js";
import type { TaskSpec } from "../state/spec.js";
import type { Step } from "../state/step.js";
import { oldestFirst } from "../state/structures/list.js";
import { awaitsUndos, onlyCleanupIsLeft, undoneBy } from "./hooks.js";
import { editTaskUndo, editUndo } from "./record.js";
import { undoOrder } from "./undo-order.js";

const NOTHING = new Map<string, never>();

/** Whether a task has an `undo` that has not run, and work that may have happened. */
export const isToUndo = (task: TaskRow): boolean =>
  !!task.links.spec.undo && !task.undo?.outcome && (task.phase === "done" || !!task.undo?.work);

/** What the `undo` that a row calls is given, beside its signal and its attempt. */
export function undoArguments(
  ledger: Ledger,
  row: TaskRow,
  input: unknown,
): BodyInputs & { name: string; result: unknown } {
  const task = undoneBy(ledger, row);
  const { work, given } = task.undo ?? {};
  const outcome = task.outcome?.value;
  const returned = work?.value.result;
  const result = returned === undefined && outcome?.state === "done" ? outcome.result : returned;
  const known = work ? work.value.given : given?.value;
  return { name: task.name, result, ...(known ?? { input, results: resultsFor(ledger, task) }) };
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
  const id = assignId(ledger, name);
  const after = before.map((other) => other.undo?.row as number);
  const undo = createTaskRow(
    ledger,
    id,
    new TaskLinks(spec, [], after, [], [], resolveUses(ledger, spec)),
  );
  if (task.limits?.keys) setKeys(undo, task.limits.keys.value);
  undo.unmet.after = after.length;
  undo.attempts = task.undo?.attempts ?? 0;
  editUndo(ledger).hasBegun = true;
  editUndo(ledger).counts.waiting++;
  editTaskUndo(task).row = id;
  editTaskUndo(task).state = "waiting";
  registerLinks(ledger, undo);
  step.effects.push({ kind: "create", task: id, spec, attempts: undo.attempts });
  advance(step, undo);
}

export function recordUndone(ledger: Ledger, undo: TaskRow): void {
  editTaskUndo(undoneBy(ledger, undo)).outcome = undo.outcome;
}

/**
 * Begins to undo once the run has failed or was cancelled, and no other body is at work. When the
 * undos have ended, the cleanup tasks may run.
 */
export function advanceUndoing(step: Step): void {
  const { ledger } = step;
  const undo = editUndo(ledger);
  const othersHaveSettled = onlyCleanupIsLeft(ledger);
  if (
    undo.stage === "possible" &&
    runOutcomeOf(ledger) &&
    othersHaveSettled &&
    !isAccepting(ledger)
  ) {
    if (!hasStopped(ledger)) requestStop(ledger);
    else if (ledger.running === ledger.blocked) {
      undo.stage = "running";
      for (const [task, before] of undoOrder(ledger, isToUndo)) addUndoTask(step, task, before);
    }
  }
  const { waiting, ready, running } = undo.counts;
  if (undo.stage === "running" && waiting + ready + running === 0) undo.stage = "over";
  if (undo.heldCleanups && othersHaveSettled && !awaitsUndos(ledger)) releaseCleanups(step);
}

/** Moves the cleanup tasks on that were held back. Those that must still wait are held again. */
export function releaseCleanups(step: Step): void {
  const { ledger } = step;
  const held = rowsAt<TaskRow>(ledger, oldestFirst(ledger.undo?.heldCleanups));
  if (held.length > 0) editUndo(ledger).heldCleanups = undefined;
  for (const task of held) advance(step, task);
}
