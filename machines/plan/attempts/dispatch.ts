import { receiveOffer } from "../limits/hooks.js";
import { Lanes } from "../limits/lanes.js";
import { awaitPools, entryBefore, ownerOf, poolLaneOf, takeResuming } from "../limits/queue.js";
import type { Lane } from "../limits/record.js";
import { QueueEntry } from "../limits/record.js";
import { Reservations } from "../limits/reservations.js";
import { lacks, refill, startWindows } from "../limits/resources.js";
import type { Ledger } from "../state/ledger.js";
import type { Use } from "../state/links.js";
import type { TaskRow } from "../state/rows.js";
import type { Step } from "../state/step.js";
import { insert } from "../state/structures/heap.js";
import { resume } from "../topics/reads.js";
import { needsDeadlockCheck } from "../waits/record.js";
import { awaitedBy } from "../waits/wait-graph.js";
import { startAttempt } from "./attempts.js";

/** The most bodies that one dispatch starts, so that a large plan leaves room for other work. */
const MAX_STARTS = 64;

const shortage = (ledger: Ledger, task: TaskRow): Use | undefined =>
  task.links.uses.find((use) => lacks(ledger, use));

const lacksPools = ({ offer }: Step, { links }: TaskRow): boolean =>
  !!links.poolUses && offer !== links.lane;

const hasFreeSlot = (ledger: Ledger): boolean => ledger.slots < ledger.constants.plan.concurrency;

/** Starts what the holders of contended resources wait for. No reservation may stop that. */
function startAwaited(step: Step, contended: Use[]): void {
  const { ledger } = step;
  const awaited = awaitedBy(ledger, contended).filter(
    ({ phase, links }) => phase === "ready" && links.lane !== "",
  );
  awaited.sort((a, b) =>
    entryBefore(a.queueEntry as QueueEntry, b.queueEntry as QueueEntry) ? -1 : 1,
  );
  for (const task of awaited) {
    if (!hasFreeSlot(ledger) || shortage(ledger, task)) continue;
    if (!lacksPools(step, task)) startAttempt(step, task);
    else if (!poolLaneOf(ledger, task.links.lane)) {
      task.queueEntry = new QueueEntry(task.id, task.priority, task.rank);
      awaitPools(step, task, insert(undefined, task.queueEntry, entryBefore) as Lane);
    }
  }
}

/** Gives a slot back to the first body that waits for one, unless a new task is more urgent. */
function resumeNext(step: Step, rival: QueueEntry | undefined): boolean {
  const entry = takeResuming(step.ledger, rival);
  if (!entry) return false;
  const reader = ownerOf(step.ledger, entry);
  if (reader) resume(step, reader);
  return true;
}

/** Hands out the free slots in start order. Returns whether it stopped short of that. */
function startInOrder(step: Step): boolean {
  const { ledger } = step;
  const lanes = new Lanes(ledger);
  const reserved = new Reservations(ledger);
  const letAwaitedThrough = (): void =>
    startAwaited(step, reserved.claimed.concat(lanes.rechecked));
  let starts = 0;
  let denials = 0;
  let hasAsked = false;
  while (!hasAsked && starts < MAX_STARTS && hasFreeSlot(ledger)) {
    const lane = lanes.peek();
    if (resumeNext(step, lane?.top)) continue;
    if (!lane) {
      if (ledger.blocked > 0) letAwaitedThrough();
      break;
    }
    const task = ownerOf(ledger, lane.top);
    const lacked = task && shortage(ledger, task);
    const denied = task && !lacked ? reserved.deny(task) : undefined;
    if (denied && denials++ === 0) {
      // Before lower priorities take the slots. The task itself may be one of them.
      letAwaitedThrough();
      continue;
    }
    lanes.take(lane);
    const obstacle = lacked ?? denied;
    if (!task) lanes.shift(lane);
    else if (!obstacle && lacksPools(step, task)) {
      // The pools answer before the next dispatch, so that no lesser task takes the slot meanwhile.
      hasAsked = awaitPools(step, task, lane) && step.offer === undefined;
    } else if (!obstacle) {
      reserved.overtake(task);
      startAttempt(step, task);
      starts++;
      lanes.shift(lane);
    } else if (!lanes.join(task, lane)) {
      lanes.passOver(task, lane, obstacle);
      reserved.claim(task);
    }
  }
  lanes.finish();
  return hasAsked || starts === MAX_STARTS;
}

/** The one scheduler. While the run is paused, only bodies that wait to resume get a slot. */
export function dispatch(step: Step, paused: boolean): void {
  const { ledger } = step;
  ledger.hasDispatched = true;
  if (ledger.limits?.newRateUses) startWindows(step);
  refill(ledger, step.steady);
  while (paused && hasFreeSlot(ledger) && resumeNext(step, undefined));
  ledger.needsDispatch = !paused && startInOrder(step);
}

/** Takes up the pools' offer of one task's units, if a task of that lane can start now. */
export function takeOffer(step: Step, lane: string, mayStart: boolean): void {
  const { ledger } = step;
  receiveOffer(step, lane);
  if (!mayStart) return;
  step.offer = lane;
  ledger.needsDispatch = startInOrder(step);
}

/** Whether a dispatch could do anything. */
export function wantsDispatch(ledger: Ledger): boolean {
  if (!ledger.hasDispatched || ledger.limits?.newRateUses) return true;
  const someoneWaits = !!(
    ledger.queue ??
    ledger.limits?.resourcesToRecheck ??
    ledger.limits?.resumeQueue
  );
  return ledger.needsDispatch && someoneWaits && hasFreeSlot(ledger);
}

/**
 * Whether no task can do more until something comes from outside, such as a command or an event.
 * `resting` counts the calls whose nested runs are at rest.
 */
export function isAtRest(
  ledger: Ledger,
  paused: boolean,
  poolsMayGrant: () => boolean,
  resting = 0,
): boolean {
  const { running, blocked, delayed, ready, limits } = ledger;
  if (running > blocked + resting || delayed > 0 || needsDeadlockCheck(ledger)) return false;
  return (
    ready === 0 ||
    paused ||
    !(wantsDispatch(ledger) || limits?.refills || (limits?.poolLaneCount && poolsMayGrant()))
  );
}
