import type { TaskRow } from "../state/rows.js";
import type { Step } from "../state/step.js";
import { unbindUses } from "./keys.js";
import { dequeue, stopAwaitingPools } from "./queue.js";
import { editLimits, editRowLimits } from "./record.js";
import { returnResources, takeResources } from "./resources.js";

function forgetOvertakes(task: TaskRow): void {
  if (!task.limits) return;
  const limits = editRowLimits(task);
  limits.overtaken = 0;
  limits.alwaysLacked = undefined;
}

/** Takes all that a new call holds: a slot, its resources, and what the pools have offered. */
export function takeLimits(step: Step, task: TaskRow): void {
  const { ledger } = step;
  task.queueEntry = undefined;
  forgetOvertakes(task);
  ledger.slots++;
  takeResources(ledger, task, step.now);
  if (!task.links.poolUses) return;
  step.offer = undefined;
  editLimits(ledger).offerTakenBy = task.id;
}

/** Returns all that a call held. */
export function returnLimits(step: Step, task: TaskRow): void {
  if (task.limits?.hasLentSlot) editRowLimits(task).hasLentSlot = false;
  else step.ledger.slots--;
  returnResources(step.ledger, task);
  if (task.links.poolUses) step.effects.push({ kind: "release", task: task.id });
}

/** A task that starts over has no place in the queue, and is asked for its keys again. */
export function resetLimits(step: Step, task: TaskRow): void {
  dequeue(step, task);
  unbindUses(step.ledger, task);
  forgetOvertakes(task);
  if (task.limits?.keys) editRowLimits(task).keys = undefined;
}

/** The pools have made an offer to a lane, which goes back into the queue. */
export function receiveOffer(step: Step, lane: string): void {
  editLimits(step.ledger).offerTakenBy = undefined;
  stopAwaitingPools(step, lane);
}
