import type { SavedRun, StoredRun } from "../saving/format.js";
import type { Ledger } from "../state/ledger.js";
import { resourceAt } from "../state/ledger.js";
import type { Step } from "../state/step.js";
import { heapItems } from "../state/structures/heap.js";
import { oldestFirst } from "../state/structures/list.js";
import { keyedResource } from "./keys.js";
import { roundAmount, startWindow } from "./resources.js";

// Only the rate-limited units that are in use outlast a restart. Keys are asked for again.

export function storeWindows(ledger: Ledger): SavedRun["windows"] {
  if (!ledger.limits) return [];
  const { newRateUses, newRateUsesAt, refills } = ledger.limits;
  const opening = oldestFirst(newRateUses).map((use) => ({
    ...use,
    date: newRateUsesAt + (resourceAt(ledger, use.resource).per ?? 0),
  }));
  return [...heapItems(refills), ...opening].map(({ resource, amount, date }) => {
    const { name, key } = resourceAt(ledger, resource);
    return { resource: name, ...(key !== undefined && { key }), amount, at: date };
  });
}

export function restoreWindows(step: Step, { windows }: StoredRun): void {
  const { ledger } = step;
  for (const { resource: name, key, amount, at } of windows) {
    const spec = ledger.constants.plan.resources.get(name);
    if (spec?.per === undefined || spec.pool || spec.keyed !== (key !== undefined)) continue;
    const id =
      key === undefined
        ? (ledger.constants.resourceIds.get(name) as number)
        : keyedResource(ledger, name, key);
    const resource = resourceAt(ledger, id);
    resource.used = roundAmount(resource.used + amount);
    // A wall clock that was set back must not make the window longer.
    startWindow(step, { resource: id, amount }, Math.min(at - step.now, spec.per));
  }
}
