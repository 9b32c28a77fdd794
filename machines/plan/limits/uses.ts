import { refuseField } from "../state/command-checks.js";
import { edgesOf } from "../state/edges.js";
import type { Ledger } from "../state/ledger.js";
import type { Use } from "../state/links.js";
import { TaskLinks } from "../state/links.js";
import { PlanError } from "../state/plan-error.js";
import type { TaskRow } from "../state/rows.js";
import { isSameData } from "../state/same-data.js";
import type { TaskSpec } from "../state/spec.js";
import { quote, suggest } from "../state/wording.js";

const NONE: readonly never[] = [];

/**
 * Turns the names in a task's `uses` into ids, and refuses what could never be had. Keyed limits
 * and pools are only checked: see `bindUses`.
 */
export function resolveUses(ledger: Ledger, { name, uses, keys }: TaskSpec): readonly Use[] {
  if (uses.size === 0) return NONE;
  const { plan, resourceIds } = ledger.constants;
  const resolved = [...uses].flatMap(([used, amount]) => {
    const refuse = (problem: string): never => refuseField(name, "uses", problem);
    const { limit, keyed, pool } =
      plan.resources.get(used) ??
      refuse(
        `names ${quote(used)}, which is not in \`resources\`.${suggest(used, resourceIds.keys())}`,
      );
    const most = pool?.ceiling ?? limit;
    // A plan may have one pool under two names.
    const isSame = (other: string): boolean =>
      other === used ||
      (!!pool && plan.resources.get(other)?.pool === pool && keys.get(other) === keys.get(used));
    const total = pool
      ? [...uses].reduce((sum, [other, more]) => sum + (isSame(other) ? more : 0), 0)
      : amount;
    if (total > most) refuse(`wants ${total} of ${quote(used)}, but its limit is ${most}.`);
    if (keyed && !keys.has(used))
      refuse(`gives no key for the keyed ${quote(used)}: write \`{ key }\`.`);
    if (!keyed && keys.has(used)) refuse(`gives a key for ${quote(used)}, which is not \`keyed\`.`);
    return amount > 0 && !keyed && !pool
      ? [{ resource: resourceIds.get(used) as number, amount }]
      : [];
  });
  return resolved.sort((a, b) => a.resource - b.resource);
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
