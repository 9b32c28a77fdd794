import { type Ledger, resourceAt, rowsAt } from "../state/ledger.js";
import type { Use } from "../state/links.js";
import type { TaskRow } from "../state/rows.js";
import type { Step } from "../state/step.js";
import { Box } from "../state/structures/box.js";
import { type Before, insert, withoutTop } from "../state/structures/heap.js";
import { append, oldestFirst } from "../state/structures/list.js";
import { deleteItem, itemsOf, setItem } from "../state/structures/table.js";
import { dropIfIdle } from "./keys.js";
import type { Refill, ResourceRow } from "./record.js";
import { editLimits, editRowLimits } from "./record.js";

const refillBefore: Before<Refill> = (a, b) => a.at < b.at;

/** Keeps sums of fractions exact, so that ten times 0.1 fills a capacity of 1 and all returns. */
export const roundAmount = (amount: number): number =>
  Number.isInteger(amount) ? amount : Number(amount.toFixed(9));

export const freeOf = (resource: ResourceRow): number =>
  roundAmount(resource.limit - resource.used);

export const lacks = (ledger: Ledger, use: Use): boolean =>
  use.amount > freeOf(resourceAt(ledger, use.resource));

export const amountOf = (task: TaskRow, resource: number): number =>
  task.links.uses.find((use) => use.resource === resource)?.amount ?? 0;

export const holdersOf = (ledger: Ledger, resource: ResourceRow): TaskRow[] =>
  rowsAt(
    ledger,
    itemsOf(resource.holders).map((holder) => holder.value),
  );

export function takeResources(ledger: Ledger, task: TaskRow, now: number): void {
  for (const use of task.links.uses) {
    const resource = resourceAt(ledger, use.resource);
    resource.used = roundAmount(resource.used + use.amount);
    if (resource.per === undefined) setItem(resource.holders, task.id, new Box(task.id));
    else {
      const limits = editLimits(ledger);
      limits.newRateUses = append(limits.newRateUses, use);
      limits.newRateUsesAt = now;
    }
  }
}

/** Has the next dispatch try a resource's parked lanes, if it has room for any. */
export function scheduleRecheck(ledger: Ledger, id: number): void {
  const resource = resourceAt(ledger, id);
  if (resource.needsRecheck || !resource.parked || freeOf(resource) <= 0) return;
  resource.needsRecheck = true;
  editLimits(ledger).resourcesToRecheck = append(ledger.limits?.resourcesToRecheck, id);
}

function returnUse(ledger: Ledger, use: Use): void {
  const resource = resourceAt(ledger, use.resource);
  resource.used = roundAmount(resource.used - use.amount);
  scheduleRecheck(ledger, use.resource);
  dropIfIdle(ledger, use.resource);
}

/** Returns a task's capacities. Its rate-limited units come back by `refill`. */
export function returnResources(ledger: Ledger, task: TaskRow): void {
  for (const use of task.links.uses) {
    const resource = resourceAt(ledger, use.resource);
    if (resource.per !== undefined) continue;
    deleteItem(resource.holders, task.id);
    returnUse(ledger, use);
  }
}

/** Counts a task into (1) or out of (-1) the readers that are blocked. */
function countBlocked(ledger: Ledger, task: TaskRow, change: 1 | -1): void {
  ledger.blocked += change;
  for (const use of task.links.uses) {
    const resource = resourceAt(ledger, use.resource);
    if (resource.per === undefined) resource.blockedHolders += change;
  }
}

/** A body that begins to wait for a read lends its slot, and keeps its resources. */
export function beginWaiting(ledger: Ledger, task: TaskRow): void {
  countBlocked(ledger, task, 1);
  const limits = editRowLimits(task);
  if (!limits.hasLentSlot) ledger.slots--;
  limits.hasLentSlot = true;
}

export const endWaiting = (ledger: Ledger, task: TaskRow): void => countBlocked(ledger, task, -1);

export function takeSlotBack(ledger: Ledger, task: TaskRow): void {
  editRowLimits(task).hasLentSlot = false;
  ledger.slots++;
}

/** Has rate-limited units return after `delay`. */
export function startWindow(step: Step, use: Use, delay: number): void {
  const at = step.steady + delay;
  const refill = { ...use, at, date: step.now + delay };
  editLimits(step.ledger).refills = insert(step.ledger.limits?.refills, refill, refillBefore);
  const last = step.effects.at(-1);
  if (last?.kind !== "window" || last.at !== at) step.effects.push({ kind: "window", at, delay });
}

/**
 * Starts the window of the units that the last dispatch used. Counting from now, when their bodies
 * have been called, keeps the limit true as the bodies see it.
 */
export function startWindows(step: Step): void {
  const { ledger } = step;
  for (const use of oldestFirst(ledger.limits?.newRateUses)) {
    startWindow(step, use, resourceAt(ledger, use.resource).per ?? 0);
  }
  editLimits(ledger).newRateUses = undefined;
}

/**
 * Returns the units whose timer has fired. Under fake timers the steady time may stand still, so
 * that says nothing of the units that are due earlier.
 */
export function endWindow(step: Step, at: number): void {
  const { ledger } = step;
  refill(ledger, step.steady);
  const others: Refill[] = [];
  for (let due = ledger.limits?.refills; due && due.top.at <= at; due = ledger.limits?.refills) {
    editLimits(ledger).refills = withoutTop(due, refillBefore);
    if (due.top.at === at) returnUse(ledger, due.top);
    else others.push(due.top);
  }
  for (const other of others)
    editLimits(ledger).refills = insert(ledger.limits?.refills, other, refillBefore);
}

/** Returns the rate-limited units whose window has passed. */
export function refill(ledger: Ledger, now: number): void {
  for (let due = ledger.limits?.refills; due && due.top.at <= now; due = ledger.limits?.refills) {
    editLimits(ledger).refills = withoutTop(due, refillBefore);
    returnUse(ledger, due.top);
  }
}

/** When the next rate-limited unit returns. */
export const nextRefill = (ledger: Ledger): number | undefined => ledger.limits?.refills?.top.at;
