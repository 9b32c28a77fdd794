import type { Ledger } from "../state/ledger.js";
import { resourceAt } from "../state/ledger.js";
import type { PoolUse } from "../state/links.js";
import { TaskLinks } from "../state/links.js";
import type { TaskRow } from "../state/rows.js";
import type { ResourceSpec } from "../state/spec.js";
import { Box } from "../state/structures/box.js";
import { getNamed, withNamed } from "../state/structures/name-index.js";
import { deleteItem, setItem } from "../state/structures/table.js";
import { editLimits, editRowLimits, newResourceRow } from "./record.js";

const indexName = (name: string, key: string): string => JSON.stringify([name, key]);

/** The id of the limit of one key, which is made if it is not there. */
export function keyedResource(ledger: Ledger, name: string, key: string): number {
  const limits = editLimits(ledger);
  let id = getNamed(limits.keyIds, indexName(name, key));
  if (id === undefined) {
    id = ledger.constants.resourceIds.size + limits.keysMade++;
    const spec = ledger.constants.plan.resources.get(name) as ResourceSpec;
    setItem(ledger.resources, id, { ...newResourceRow(name, spec), key });
    limits.keyIds = withNamed(limits.keyIds, indexName(name, key), id);
  }
  return id;
}

/** Drops the limit of a key that nothing uses or wants, so that an idle key costs nothing. */
export function dropIfIdle(ledger: Ledger, id: number): void {
  const { name, key, used, refCount, needsRecheck } = resourceAt(ledger, id);
  if (key === undefined || used > 0 || refCount > 0 || needsRecheck) return;
  deleteItem(ledger.resources, id);
  const limits = editLimits(ledger);
  limits.keyIds = withNamed(limits.keyIds, indexName(name, key));
}

export function setKeys(task: TaskRow, keys: ReadonlyMap<string, string>): void {
  editRowLimits(task).keys = new Box(keys);
}

/** Whether a function must be called for one of its keys before it can be ready. */
export function lacksKeys({ links, limits }: TaskRow): boolean {
  const { spec } = links;
  return (
    spec.keys.size > 0 &&
    !limits?.keys &&
    [...spec.keys.values()].some((key) => typeof key !== "string")
  );
}

/**
 * Adds its keyed limits and its pools to what a task uses, from when it is ready until it settles.
 */
export function bindUses(ledger: Ledger, task: TaskRow): void {
  const { links } = task;
  const { spec, needs, after, reads, writes } = links;
  if (spec.uses.size === links.uses.length || task.limits?.unboundLinks) return;
  const uses = [...links.uses];
  const poolUses: PoolUse[] = [];
  for (const [name, amount] of spec.uses) {
    const key = task.limits?.keys?.value.get(name) ?? (spec.keys.get(name) as string | undefined);
    if (amount === 0) continue;
    if (ledger.constants.plan.resources.get(name)?.pool) poolUses.push({ name, key, amount });
    else if (key !== undefined) {
      const resource = keyedResource(ledger, name, key);
      resourceAt(ledger, resource).refCount++;
      // Keys come first, so that a task is parked on its own key sooner than on what all share.
      uses.unshift({ resource, amount });
    }
  }
  editRowLimits(task).unboundLinks = links;
  task.links = new TaskLinks(
    spec,
    needs,
    after,
    reads,
    writes,
    uses,
    poolUses.length > 0 ? poolUses : undefined,
  );
}

export function unbindUses(ledger: Ledger, task: TaskRow): void {
  const unbound = task.limits?.unboundLinks;
  if (!unbound) return;
  for (const use of task.links.uses) {
    const resource = resourceAt(ledger, use.resource);
    if (resource.key === undefined) continue;
    resource.refCount--;
    dropIfIdle(ledger, use.resource);
  }
  task.links = unbound;
  editRowLimits(task).unboundLinks = undefined;
}
