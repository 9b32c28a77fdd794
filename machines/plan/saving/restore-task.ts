import type { CancelReason, Outcome } from "../../task/task-state.js";
import type { NameResolver } from "../building/resolve-links.js";
import { resolveLinks } from "../building/resolve-links.js";
import { restoreCalls } from "../calls/save.js";
import { addReferrer, createTaskRow } from "../dependencies/create-rows.js";
import { effectivePriority } from "../dependencies/priority.js";
import { firstDone } from "../dependencies/start-over.js";
import { resolveUses } from "../limits/uses.js";
import type { NestedState } from "../nesting/record.js";
import { restoreNesting } from "../nesting/save.js";
import { assumeAfterWasRead, restoreReruns } from "../reruns/save.js";
import type { BodyInputs } from "../state/attempt-records.js";
import type { Moment } from "../state/clock.js";
import { reprioritise, setProgress } from "../state/counts.js";
import type { Ledger } from "../state/ledger.js";
import { rowNamed, versionOf } from "../state/ledger.js";
import { TaskLinks } from "../state/links.js";
import type { TaskRow } from "../state/rows.js";
import { keepsProgress, makeEager, UNDEMANDED } from "../state/rows.js";
import type { TaskSpec } from "../state/spec.js";
import type { Step } from "../state/step.js";
import { Box } from "../state/structures/box.js";
import { listOf } from "../state/structures/list.js";
import { restoreReads } from "../topics/save.js";
import { expectUndos } from "../undo/hooks.js";
import type { SavedValues } from "../undo/save.js";
import { restoreUndo, savedResults } from "../undo/save.js";
import type { SavedNested, StoredTask } from "./format.js";
import { unpackValue } from "./format.js";
import type { Match } from "./match.js";
import type { NestedFacts } from "./nested-fallback.js";
import { withPieces } from "./nested-fallback.js";

/** What the tasks of a save share. */
export interface SaveContext extends SavedValues {
  readNested(
    spec: TaskSpec,
    saved: SavedNested,
    facts: NestedFacts,
    moment: Moment,
  ): NestedState | undefined;
}

/** Gives a row all that says how far its task had got. */
export function restoreProgress(
  ledger: Ledger,
  task: TaskRow,
  stored: StoredTask,
  context: SaveContext,
  moment: Moment,
): void {
  const { spec } = task.links;
  const saved = withPieces(spec, stored);
  const { attempts = 0, startedAt, retryAt, checkpoint } = saved;
  Object.assign(task, { attempts, startedAt });
  if (retryAt !== undefined) task.backoff = { until: retryAt };
  if (saved.paused) task.paused = true;
  if (saved.passedWhen) task.unmet.passedWhen = true;
  if (checkpoint) task.checkpoint = new Box(unpackValue(checkpoint));
  restoreReads(task, saved);
  restoreReruns(task, saved);
  restoreCalls(task, saved);
  const given = (): BodyInputs => ({
    input: unpackValue(context.input),
    results: savedResults(saved, context),
  });
  const state =
    saved.nested &&
    context.readNested(spec, saved.nested, { given: given(), isOver: false }, moment);
  restoreNesting(task, saved, state);
  if (saved.progress && keepsProgress(task)) setProgress(ledger, task, saved.progress);
  if (versionOf(state)?.ledger.undo) expectUndos(ledger);
  restoreUndo(
    ledger,
    task,
    saved,
    context,
    (nested, { given, result, until }) =>
      context.readNested(
        spec,
        nested,
        { given, isOver: true, result, isReplaced: until < Infinity },
        moment,
      ) as NestedState,
  );
}

export function restoreTaskRow(
  step: Step,
  resolver: NameResolver,
  context: SaveContext,
  { spec, saved }: Match,
  id: number,
): TaskRow {
  const { ledger } = step;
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
  restoreProgress(ledger, task, saved, context, step);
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
