import { startAttempt } from "./attempts.js";
import { Lanes } from "./lanes.js";
import type { Ledger } from "./ledger.js";
import { ownerOf, ticketBefore } from "./queue.js";
import { resume } from "./reads.js";
import { Reservations } from "./reservations.js";
import { lacks, refill, startWindows } from "./resources.js";
import type { TaskRow, Ticket, Use } from "./rows.js";
import type { Step } from "./step.js";
import { withoutTop } from "./structures/heap.js";
import { awaitedByHolders } from "./waits.js";

/** The most bodies that one dispatch starts, so that a large plan leaves room for other work. */
const MOST_STARTS = 64;

const shortage = (ledger: Ledger, task: TaskRow): Use | undefined =>
  task.wiring.uses.find((use) => lacks(ledger, use));

const hasFreeSlot = (ledger: Ledger): boolean => ledger.slots < ledger.fixed.plan.concurrency;

/** Starts what the holders of contended resources wait for. No reservation may stop that. */
function startAwaited(step: Step, contended: Use[]): void {
  const { ledger } = step;
  const awaited = awaitedByHolders(ledger, contended).filter(({ wiring }) => wiring.lane !== "");
  awaited.sort((a, b) => (ticketBefore(a.ticket as Ticket, b.ticket as Ticket) ? -1 : 1));
  for (const task of awaited) {
    if (hasFreeSlot(ledger) && !shortage(ledger, task)) startAttempt(step, task);
  }
}

/** Gives a slot back to the first body that waits for one, unless a new task is more urgent. */
function resumeNext(step: Step, rival: Ticket | undefined): boolean {
  const { ledger } = step;
  const { resumers } = ledger;
  if (!resumers || (rival && rival.priority > resumers.top.priority)) return false;
  ledger.resumers = withoutTop(resumers, ticketBefore);
  const reader = ownerOf(ledger, resumers.top);
  if (reader) resume(step, reader);
  return true;
}

/** Hands out the free slots in start order. Returns whether it stopped short of that. */
function startInOrder(step: Step): boolean {
  const { ledger } = step;
  const lanes = new Lanes(ledger);
  const reserved = new Reservations(ledger);
  const letAwaitedThrough = (): void => startAwaited(step, reserved.claimed.concat(lanes.roused));
  let starts = 0;
  let denials = 0;
  while (starts < MOST_STARTS && hasFreeSlot(ledger)) {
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
    else if (!obstacle) {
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
  return starts === MOST_STARTS;
}

/** The one scheduler. While the run is paused, only bodies that wait to resume get a slot. */
export function dispatch(step: Step, paused: boolean): void {
  const { ledger } = step;
  ledger.begun = true;
  if (ledger.spent) startWindows(ledger, step.now);
  refill(ledger, step.now);
  while (paused && hasFreeSlot(ledger) && resumeNext(step, undefined));
  ledger.stirred = !paused && startInOrder(step);
}

/** Whether a dispatch could do anything. */
export function wantsDispatch(ledger: Ledger): boolean {
  if (!ledger.begun || ledger.spent) return true;
  const someoneWaits = !!(ledger.queue ?? ledger.roused ?? ledger.resumers);
  return ledger.stirred && someoneWaits && hasFreeSlot(ledger);
}
