import { type Ledger, taskAt } from "./ledger.js";
import type { TaskRow } from "./rows.js";
import { oldestFirst } from "./structures/list.js";
import { hideInherited, setKey } from "./structures/record.js";

/** The `results` that a task's body and its `when` get. */
export function resultsFor(ledger: Ledger, task: TaskRow): Record<string, unknown> {
  const results: Record<string, unknown> = {};
  const { spec, needs } = task.links;
  for (const id of spec.quorum === undefined ? needs : oldestFirst(task.unmet.quorum)) {
    const need = taskAt(ledger, id);
    const outcome = need?.outcome?.value;
    if (need && outcome?.state === "done") setKey(results, need.name, outcome.result);
  }
  if (spec.quorum === undefined) return results;
  for (const name of spec.needs) hideInherited(results, name);
  return results;
}
