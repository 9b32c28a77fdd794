import { startAttempt } from "./attempts.js";
import { type Ledger, resourceAt, taskAt } from "./ledger.js";
import { laneBefore, ticketBefore, withLane } from "./queue.js";
import { resume } from "./reads.js";
import { Reservations } from "./reservations.js";
import { freeOf, lacks, refill, startWindows } from "./resources.js";
import type { Lane, TaskRow, Ticket } from "./rows.js";
import type { Step } from "./step.js";
import { type Heap, merge, withoutTop } from "./structures/heap.js";
import { awaitedByHolders } from "./waits.js";

/** The most bodies that one dispatch starts, so that a large plan leaves room for other work. */
const BATCH = 128;

function holderOf(ledger: Ledger, ticket: Ticket): TaskRow | undefined {
  const task = taskAt(ledger, ticket.task);
  return task?.ticket === ticket ? task : undefined;
}

const fits = (ledger: Ledger, task: TaskRow): boolean =>
  !task.wiring.uses.some((use) => lacks(ledger, use));

/**
 * Who of a task's lane may start now: the task itself, or, if a reservation is in its way, one that
 * a holder of the reserved resources is waiting for.
 */
function starterFor(ledger: Ledger, task: TaskRow, reserved: Reservations): TaskRow | undefined {
  if (!fits(ledger, task)) return undefined;
  const claimants = reserved.against(task);
  if (claimants.length === 0) return task;
  const wanted = claimants.flatMap((claimant) => claimant.wiring.uses);
  let first: TaskRow | undefined;
  for (const awaited of awaitedByHolders(ledger, wanted)) {
    if (awaited.wiring.lane !== task.wiring.lane) continue;
    if (!first || ticketBefore(awaited.ticket as Ticket, first.ticket as Ticket)) first = awaited;
  }
  return first;
}

/** Puts back a lane that could not start: out of the way, if all it wants is one spent resource. */
function putBack(ledger: Ledger, task: TaskRow, lane: Heap<Ticket>): void {
  const [use, another] = task.wiring.uses;
  const resource = use && !another ? resourceAt(ledger, use.resource) : undefined;
  if (resource && freeOf(resource) === 0) resource.parked = withLane(resource.parked, lane);
  else ledger.queue = withLane(ledger.queue, lane);
}

/**
 * Hands out the free slots in start order. A body that waits to resume goes before new ones of its
 * priority, and is the only kind that gets a slot while the run is paused.
 */
export function dispatch(step: Step, paused: boolean): void {
  const { ledger, plan } = step;
  ledger.begun = true;
  if (ledger.spent) startWindows(ledger, step.now);
  refill(ledger, step.now);

  const reserved = new Reservations(ledger);
  const passedOver = new Map<string, { task: TaskRow; lane: Heap<Ticket> }>();
  let { queue, resumers } = ledger;
  let budget = BATCH;
  while (budget > 0 && ledger.slots < plan.concurrency) {
    const lane: Lane | undefined = paused ? undefined : queue?.top;
    if (resumers && (!lane || resumers.top.priority >= lane.top.priority)) {
      const reader = holderOf(ledger, resumers.top);
      resumers = withoutTop(resumers, ticketBefore);
      if (reader) resume(step, reader);
      continue;
    }
    if (!lane) break;
    queue = withoutTop(queue, laneBefore);
    const task = holderOf(ledger, lane.top);
    if (!task) {
      queue = withLane(queue, withoutTop(lane, ticketBefore));
      continue;
    }
    const key = task.wiring.lane;
    const stuck = passedOver.get(key);
    const starter = key === "" ? task : !stuck && starterFor(ledger, task, reserved);
    if (starter) {
      if (passedOver.size > 0) reserved.overtake(starter);
      startAttempt(step, starter);
      ledger.started = true;
      budget--;
      queue = withLane(queue, starter === task ? withoutTop(lane, ticketBefore) : lane);
    } else if (stuck) stuck.lane = merge(stuck.lane, lane, ticketBefore);
    else {
      passedOver.set(key, { task, lane });
      reserved.claim(task);
    }
  }
  ledger.queue = queue;
  ledger.resumers = resumers;
  for (const { task, lane } of passedOver.values()) putBack(ledger, task, lane);
  ledger.stirred = budget === 0;
}

/** Whether a dispatch could do anything. */
export function wantsDispatch(ledger: Ledger): boolean {
  if (!ledger.begun || ledger.spent) return true;
  const someoneWaits = ledger.queue !== undefined || ledger.resumers !== undefined;
  return ledger.stirred && someoneWaits && ledger.slots < ledger.fixed.plan.concurrency;
}
