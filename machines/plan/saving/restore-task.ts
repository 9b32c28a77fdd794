import type { CancelReason, Outcome } from "../../task/task-state.js";
import type { NameResolver } from "../building/resolve-links.js";
import { resolveLinks } from "../building/resolve-links.js";
import { createTaskRow } from "../dependencies/create-rows.js";
import { effectivePriority } from "../dependencies/priority.js";
import { firstDone } from "../dependencies/start-over.js";
import { resolveUses } from "../limits/uses.js";
import type { BodyInputs } from "../state/attempt-records.js";
import { reprioritise } from "../state/counts.js";
import type { Ledger } from "../state/ledger.js";
import { rowNamed } from "../state/ledger.js";
import { TaskLinks } from "../state/links.js";
import type { Cursor, TaskRow } from "../state/rows.js";
import { UNDEMANDED } from "../state/rows.js";
import { Box } from "../state/structures/box.js";
import { append, listOf } from "../state/structures/list.js";
import type { StoredTask } from "./format.js";
import { unpackValue } from "./format.js";
import type { Match } from "./match.js";

/** The fields of a row that say how far its task had got. */
export function progressFields(saved: StoredTask): Partial<TaskRow> {
  const { attempts = 0, startedAt, retryAt, checkpoint, work, missed, inputReads, undo } = saved;
  const fields: Partial<TaskRow> = { attempts, startedAt, retryAt };
  if (saved.paused) fields.paused = true;
  if (saved.passedWhen) fields.passedWhen = true;
  if (checkpoint) fields.checkpoint = new Box(unpackValue(checkpoint));
  if (saved.progress) fields.progress = saved.progress;
  const { workGiven, nestedUndoError, inputsVersion } = saved;
  const given = workGiven && {
    input: unpackValue(workGiven.input),
    results: unpackValue(workGiven.results) as BodyInputs["results"],
  };
  if (work) fields.work = new Box({ result: unpackValue(work), call: 0, given });
  if (nestedUndoError) fields.nestedUndoError = new Box(unpackValue(nestedUndoError));
  if (inputsVersion) fields.inputsVersion = inputsVersion;
  if (saved.shared) fields.isShared = true;
  if (saved.cursors) {
    const cursorAt = (next: number): Cursor => ({ next, hasAsked: false, missed: 0 });
    fields.cursors = new Box(
      new Map(saved.cursors.map(({ topic, next }) => [topic, cursorAt(next)])),
    );
  }
  if (missed) fields.missed = new Box(missed);
  if (inputReads) fields.savedInputReads = new Box(inputReads);
  if (undo?.state === "todo") fields.undoAttempts = undo.attempts;
  else if (undo)
    fields.undoOutcome = new Box(
      outcomeOf({ ...saved, state: undo.state, outcome: undo.error ?? {} }),
    );
  return fields;
}

export function restoreTaskRow(
  ledger: Ledger,
  resolver: NameResolver,
  { spec, saved }: Match,
  id: number,
): TaskRow {
  // A settled task waits for nothing, and what it once named may have been forgotten.
  const writes = [...new Set(spec.out.values())].map((name) => resolver.find(name)?.id as number);
  const links = saved.outcome
    ? new TaskLinks(spec, [], [], [], writes, [])
    : resolveLinks(ledger, spec, resolver);
  const task = createTaskRow(
    ledger,
    id,
    links,
    saved.added && { ...saved.added, call: 0, inputsVersion: saved.adderVersion },
  );
  Object.assign(task, progressFields(saved));
  task.restored = !!saved.outcome;
  task.handled = !!saved.handled;
  task.ownPriority = saved.priority ?? spec.priority;
  task.eager ||= !!saved.demanded;
  reprioritise(ledger, task, effectivePriority(task, UNDEMANDED));
  return task;
}

/** Links a task that was restored as settled to what is left of all that it names, for a rerun. */
export function linkSettled(ledger: Ledger, task: TaskRow): void {
  const { spec, writes } = task.links;
  const link = (
    names: Iterable<string>,
    list: "dependents" | "afterDependents" | "declaredReaders",
  ): number[] =>
    [...new Set(names)].flatMap((name) => {
      const row = rowNamed(ledger, name);
      if (!row) return [];
      row[list] = append(row[list], task.id);
      if (!task.hasDroppedReferences) row.refCount++;
      return [row.id];
    });
  const [needs, after] = [link(spec.needs, "dependents"), link(spec.after, "afterDependents")];
  const reads = link(spec.in.values(), "declaredReaders");
  task.links = new TaskLinks(spec, needs, after, reads, writes, resolveUses(ledger, spec));
  if (spec.quorum !== undefined) task.quorum = listOf(firstDone(ledger, needs, spec.quorum));
  task.hasReadAfter = after.length > 0;
}

export function outcomeOf({ state, outcome = {}, cause }: StoredTask, runCause?: unknown): Outcome {
  const value = unpackValue(outcome);
  if (state === "done") return { state, result: value };
  if (state === "failed") return { state, error: value };
  const reason = value as CancelReason;
  if (!cause) return { state: "cancelled", reason };
  return {
    state: "cancelled",
    reason: { ...reason, cause: cause === "run" ? runCause : unpackValue(cause) },
  };
}
