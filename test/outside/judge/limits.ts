import { isKeyed, isPool, LIMITS } from "../scenario/scenario.js";
import type { Call } from "../world/call.js";
import type { World } from "../world/world.js";
import { nestingOf } from "./circumstance.js";

function report(world: World, what: string, limit: number, holders: Call[]): void {
  const text = `${holders.join(", ")} are at work under a limit of ${limit}.`;
  const undo = holders.some(({ isUndo }) => isUndo) ? "/undo" : "";
  const isReleased = holders.some(({ process }) => process.state === "released");
  const circumstance = isReleased
    ? "/released"
    : nestingOf(...holders.map(({ task }) => task)) + undo;
  world.find(`${what}-exceeded${circumstance}`, text);
}

/** Counts the connections to the resource that a call has just connected to. */
export function checkResource(world: World, call: Call): void {
  const { process, task, resourceKey } = call;
  if (!task.uses) return;
  const sharesLimit = (other: Call) =>
    isPool(task.uses)
      ? other.process.pools === process.pools
      : other.process === process && other.task.owner === task.owner;
  const holders = world.calls.filter(
    (it) =>
      it.holdsLimits &&
      it.task.uses === task.uses &&
      it.resourceKey === resourceKey &&
      sharesLimit(it),
  );
  if (holders.length <= LIMITS[task.uses]) return;
  const isReleased = holders.some((it) => it.process.state === "released");
  const what = isPool(task.uses) ? "pool" : "resource";
  report(world, isKeyed(task.uses) && !isReleased ? "key" : what, LIMITS[task.uses], holders);
}

/** Counts the slots in use in each plan around a call. A nested plan takes one for all its calls. */
export function checkSlots(world: World, call: Call): void {
  const { process, task } = call;
  const atWork = world.calls.filter((it) => it.hasSlot && it.holdsLimits && it.process === process);
  for (const [depth, { owner }] of [...task.parents, task].entries()) {
    if (!owner.concurrency) continue;
    const holders = atWork.filter((it) => (it.task.parents[depth] ?? it.task).owner === owner);
    const slots = new Set(holders.map((it) => it.task.parents[depth] ?? it));
    if (slots.size > owner.concurrency) report(world, "slots", owner.concurrency, holders);
  }
}
