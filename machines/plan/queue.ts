import { type Ledger, taskAt } from "./ledger.js";
import { type Lane, type TaskRow, Ticket } from "./rows.js";
import { type Before, type Heap, heapItems, insert } from "./structures/heap.js";
import { itemsOf } from "./structures/table.js";

const FEW_TICKETS = 1024;

/** The start order: effective priority, then the longest remaining path, then declaration. */
export const ticketBefore: Before<Ticket> = (a, b) => {
  if (a.priority !== b.priority) return a.priority > b.priority;
  return a.rank !== b.rank ? a.rank > b.rank : a.task < b.task;
};

export const laneBefore: Before<Lane> = (a, b) => ticketBefore(a.top, b.top);

export const withLane = (queue: Heap<Lane>, lane: Heap<Ticket>): Heap<Lane> =>
  lane ? insert(queue, lane, laneBefore) : queue;

/** The task whose place a ticket is, unless it is void. */
export function ownerOf(ledger: Ledger, ticket: Ticket): TaskRow | undefined {
  const task = taskAt(ledger, ticket.task);
  return task?.ticket === ticket ? task : undefined;
}

/** A dispatch drops the void tickets that it meets, but in a full or paused run it meets none. */
export function sweepQueue(ledger: Ledger): void {
  if (ledger.voidTickets < FEW_TICKETS + ledger.unsettled) return;
  ledger.voidTickets = 0;
  const swept = (lanes: Heap<Lane>): Heap<Lane> =>
    heapItems(lanes)
      .map((lane) =>
        heapItems(lane)
          .filter((ticket) => ownerOf(ledger, ticket))
          .reduce<Heap<Ticket>>((live, ticket) => insert(live, ticket, ticketBefore), undefined),
      )
      .reduce(withLane, undefined);
  ledger.queue = swept(ledger.queue);
  for (const resource of itemsOf(ledger.resources)) resource.parked &&= swept(resource.parked);
}

/** Gives a ready or resuming task a place at its present priority. Any earlier place is void. */
export function enqueue(ledger: Ledger, task: TaskRow): void {
  const rank = ledger.fixed.plan.order === "plain" ? 0 : task.rank;
  const ticket = new Ticket(task.id, task.priority, rank);
  if (task.ticket) ledger.voidTickets++;
  task.ticket = ticket;
  if (task.phase === "resuming") ledger.resumers = insert(ledger.resumers, ticket, ticketBefore);
  else ledger.queue = withLane(ledger.queue, insert(undefined, ticket, ticketBefore));
}
