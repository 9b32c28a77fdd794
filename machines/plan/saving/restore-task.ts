import type { CancelReason, Outcome } from "../../task/task-state.js";
import type { NameResolver } from "../building/resolve-links.js";
import { resolveLinks } from "../building/resolve-links.js";
import { addReferrer, createTaskRow } from "../dependencies/create-rows.js";
import { effectivePriority } from "../dependencies/priority.js";
import { firstDone } from "../dependencies/start-over.js";
import { resolveUses } from "../limits/uses.js";
import { restoreNesting } from "../nesting/save.js";
import { assumeAfterWasRead, restoreReruns } from "../reruns/save.js";
import { reprioritise } from "../state/counts.js";
import type { Ledger } from "../state/ledger.js";
import { rowNamed } from "../state/ledger.js";
import { TaskLinks } from "../state/links.js";
import type { TaskRow } from "../state/rows.js";
import { makeEager, UNDEMANDED } from "../state/rows.js";
import { Box } from "../state/structures/box.js";
import { listOf } from "../state/structures/list.js";
import { restoreReads } from "../topics/save.js";
import { restoreUndo } from "../undo/save.js";
import type { StoredTask } from "./format.js";
import { unpackValue } from "./format.js";
import type { Match } from "./match.js";

/** Gives a row all that says how far its task had got. */
export function restoreProgress(task: TaskRow, saved: StoredTask): void {
  const { attempts = 0, startedAt, retryAt, checkpoint } = saved;
  Object.assign(task, { attempts, startedAt });
  if (retryAt !== undefined) task.backoff = { until: retryAt };
  if (saved.paused) task.paused = true;
  if (saved.passedWhen) task.unmet.passedWhen = true;
  if (checkpoint) task.checkpoint = new Box(unpackValue(checkpoint));
  if (saved.progress) task.progress = saved.progress;
  restoreReads(task, saved);
  restoreReruns(task, saved);
  restoreNesting(task, saved);
  restoreUndo(task, saved);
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
  restoreProgress(task, saved);
  if (saved.outcome) task.settlement = { isRestored: true, isHandled: !!saved.handled };
  if (saved.priority !== undefined) task.demand = { priority: saved.priority };
  if (saved.demanded) makeEager(task);
  reprioritise(ledger, task, effectivePriority(task, UNDEMANDED));
  return task;
}

/** Links a task that was restored as settled to what is left of all that it names, for a rerun. */
export function linkSettled(ledger: Ledger, task: TaskRow): void {
  const { spec, writes } = task.links;
  const link = (names: Iterable<string>, list: "needs" | "after" | "reads"): number[] =>
    [...new Set(names)].flatMap((name) => {
      const row = rowNamed(ledger, name);
      if (!row) return [];
      addReferrer(ledger, row, task, list);
      return [row.id];
    });
  const [needs, after] = [link(spec.needs, "needs"), link(spec.after, "after")];
  const reads = link(spec.in.values(), "reads");
  task.links = new TaskLinks(spec, needs, after, reads, writes, resolveUses(ledger, spec));
  if (spec.quorum !== undefined) task.unmet.quorum = listOf(firstDone(ledger, needs, spec.quorum));
  assumeAfterWasRead(task);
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
