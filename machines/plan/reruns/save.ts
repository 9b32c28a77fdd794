import type { StoredTask } from "../saving/format.js";
import { packValue, unpackValue } from "../saving/format.js";
import type { Ledger } from "../state/ledger.js";
import { adderOf } from "../state/ledger.js";
import type { TaskRow } from "../state/rows.js";
import { Box } from "../state/structures/box.js";
import { listOf } from "../state/structures/list.js";
import { latestOf, recordAdder } from "./hooks.js";
import { editReruns } from "./record.js";

export function storeReruns(task: TaskRow, isSettled: boolean): Partial<StoredTask> {
  const { resultReaders, inputsVersion = 0, lastRun, added, isShared } = task.reruns ?? {};
  const stored: Partial<StoredTask> = {};
  if (resultReaders && isSettled) stored.readByAdder = true;
  // Whether a task that is on its way again will find its needs changed is not saved.
  const version = inputsVersion + Number(!!lastRun);
  if (version > 0 && added) stored.inputsVersion = version;
  if (task.origin?.inputsVersion) stored.adderVersion = task.origin.inputsVersion;
  if (isShared) stored.shared = true;
  const refresh = task.reruns?.refresh;
  if (refresh && refresh.asked > refresh.ended && task.phase === "done") stored.refreshing = true;
  const latest = task.phase !== "done" && latestOf(task);
  if (latest) stored.latest = packValue(latest.value);
  return stored;
}

export function restoreReruns(
  task: TaskRow,
  { inputsVersion, shared, inputReads, refreshing, latest }: StoredTask,
): void {
  if (inputsVersion) editReruns(task).inputsVersion = inputsVersion;
  if (refreshing) editReruns(task).refresh = { asked: 1, begun: 0, ended: 0 };
  if (latest) {
    const previous = new Box(unpackValue(latest));
    Object.assign(editReruns(task), { previous, showsPrevious: true });
  }
  if (shared) editReruns(task).isShared = true;
  if (inputReads) editReruns(task).savedInputReads = new Box(inputReads);
}

/** Links a restored task with the body that added it, once all rows are there. */
export function restoreAdder(ledger: Ledger, task: TaskRow, { readByAdder }: StoredTask): void {
  recordAdder(ledger, task);
  const adder = readByAdder && task.origin && adderOf(ledger, task.origin);
  if (adder) editReruns(task).resultReaders = listOf([{ task: adder.id, call: 0 }]);
}

/** A save does not say whether a settled task has read its `after`, so it is taken to have. */
export function assumeAfterWasRead(task: TaskRow): void {
  if (task.links.after.length > 0) editReruns(task).hasReadAfter = true;
}
