import { refuseField } from "../state/command-checks.js";
import { edgesOf } from "../state/edges.js";
import type { Ledger } from "../state/ledger.js";
import { PlanError } from "../state/plan-error.js";
import type { TaskRow, Use } from "../state/rows.js";
import { TaskLinks } from "../state/rows.js";
import { isSameData } from "../state/same-data.js";
import type { TaskSpec } from "../state/spec.js";
import { quote, suggest } from "../state/wording.js";

const NONE: readonly never[] = [];

/** Turns the names in a task's `uses` into ids, and refuses what could never be had. */
export function resolveUses(ledger: Ledger, { name, uses }: TaskSpec): readonly Use[] {
  if (uses.size === 0) return NONE;
  const { plan, resourceIds } = ledger.constants;
  const wired = [...uses].map(([key, amount]) => {
    const limit = plan.resources.get(key)?.limit;
    if (limit === undefined) {
      const hint = suggest(key, resourceIds.keys());
      refuseField(name, "uses", `names ${quote(key)}, which is not in \`resources\`.${hint}`);
    }
    if (amount > limit) {
      refuseField(name, "uses", `wants ${amount} of ${quote(key)}, but its limit is ${limit}.`);
    }
    return { resource: resourceIds.get(key) as number, amount };
  });
  return wired.filter(({ amount }) => amount > 0).sort((a, b) => a.resource - b.resource);
}

/** Gives a task another definition, which must name the same tasks and topics. */
export function redefine(ledger: Ledger, task: TaskRow, spec: TaskSpec): void {
  const { needs, after, reads, writes, spec: earlier } = task.links;
  if (!isSameData(edgesOf(spec), edgesOf(earlier))) {
    const problem = "but names other tasks or topics than it did. Give it a new name";
    throw new PlanError("invalid-plan", `Task ${quote(task.name)} is defined again, ${problem}.`);
  }
  task.links = new TaskLinks(spec, needs, after, reads, writes, resolveUses(ledger, spec));
}
