import type { BodyInputs } from "../state/attempt-records.js";
import { type Ledger, taskAt } from "../state/ledger.js";
import type { TaskRow } from "../state/rows.js";
import { oldestFirst } from "../state/structures/list.js";
import { hideInherited, setKey } from "../state/structures/record.js";

/** The `results` that a task's body and its `when` get. */
export function resultsFor(ledger: Ledger, task: TaskRow): Record<string, unknown> {
  const undone = task.undoOf === undefined ? undefined : taskAt(ledger, task.undoOf);
  if (undone) return givenOf(undone)?.results ?? resultsFor(ledger, undone);
  const results: Record<string, unknown> = {};
  const { spec, needs } = task.links;
  for (const id of spec.quorum === undefined ? needs : oldestFirst(task.quorum)) {
    const need = taskAt(ledger, id);
    const outcome = need?.outcome?.value;
    if (need && outcome?.state === "done") setKey(results, need.name, outcome.result);
  }
  if (spec.quorum === undefined) return results;
  for (const name of spec.needs) hideInherited(results, name);
  return results;
}

/** What the call was given whose work a task's `undo` is to reverse, if that is known. */
export const givenOf = ({ work, given }: TaskRow): BodyInputs | undefined =>
  work ? work.value.given : given?.value;
