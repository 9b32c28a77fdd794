import { hasStopped } from "../ending/record.js";
import type { SavedNested, SaveOptions, StoredPiece, StoredTask } from "../saving/format.js";
import { packValue } from "../saving/format.js";
import type { BodyInputs } from "../state/attempt-records.js";
import type { Ledger, RunVersion } from "../state/ledger.js";
import { versionOf } from "../state/ledger.js";
import type { TaskRow } from "../state/rows.js";
import { Box } from "../state/structures/box.js";
import { isCutShort, isUnderWay, piecesOf } from "../undo/pieces.js";
import { needsWindingUp } from "./hooks.js";
import type { NestedState } from "./record.js";
import { editNesting } from "./record.js";

/** The nested runs that a task holds, by their ids. */
export function nestedRunsOf(task: TaskRow | undefined): Map<number, RunVersion> {
  const runs = new Map<number, RunVersion>();
  for (const state of task?.nesting
    ? [task.nesting.state?.value, ...piecesOf(task).map((it) => it.nested)]
    : []) {
    if (state?.run) runs.set(state.id, versionOf(state) as RunVersion);
  }
  return runs;
}

/** Whether any of a task's nested runs is stopping, or is being undone. */
export function isWindingUp(task: TaskRow): boolean {
  const ledger = versionOf(task.nesting?.state?.value)?.ledger;
  if (ledger?.undo && hasStopped(ledger)) return true;
  return piecesOf(task).some((it) => it.nested && (isCutShort(it) || isUnderWay(it)));
}

/** The run that a task goes on with, or, if that is being aborted for good, the piece that it leaves. */
export function storeNesting(
  { undo }: Ledger,
  task: TaskRow,
  options: SaveOptions,
): { nested?: SavedNested; cutShort?: StoredPiece } {
  const state = task.nesting?.state?.value;
  if (!state) return {};
  const nested = options.storeNested(state);
  if ((task.pendingOutcome?.value.state ?? "paused") === "paused") return { nested };
  const { ledger, input } = versionOf(state) ?? {};
  if (!ledger || !needsWindingUp(ledger)) return {};
  const given = input?.value as BodyInputs;
  const isRerun = task.pendingOutcome?.value.state === "rerun";
  const replaced = isRerun && { until: (undo?.replacements ?? 0) + 1 };
  const keys = task.limits?.keys && { keys: [...task.limits.keys.value] };
  return {
    cutShort: {
      nested,
      input: packValue(given.input),
      results: packValue(given.results),
      ...keys,
      ...replaced,
    },
  };
}

export function restoreNesting(
  task: TaskRow,
  saved: StoredTask,
  state: NestedState | undefined,
): void {
  const ids = [saved, ...(saved.pieces ?? [])].flatMap(({ nested }) => nested?.id ?? []);
  if (ids.length === 0) return;
  const nesting = editNesting(task);
  nesting.lastId = ids.reduce((a, b) => Math.max(a, b));
  nesting.state = state && new Box(state);
}
