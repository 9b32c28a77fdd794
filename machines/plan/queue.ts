import type { Ledger } from "./ledger.js";
import { type Lane, type TaskRow, Ticket } from "./rows.js";
import { type Before, type Heap, insert } from "./structures/heap.js";

/** The start order: effective priority, then the longest remaining path, then declaration. */
export const ticketBefore: Before<Ticket> = (a, b) => {
  if (a.priority !== b.priority) return a.priority > b.priority;
  return a.rank !== b.rank ? a.rank > b.rank : a.task < b.task;
};

export const laneBefore: Before<Lane> = (a, b) => ticketBefore(a.top, b.top);

export const withLane = (queue: Heap<Lane>, lane: Heap<Ticket>): Heap<Lane> =>
  lane ? insert(queue, lane, laneBefore) : queue;

/** Gives a ready or resuming task a place at its present priority. Any earlier place is void. */
export function enqueue(ledger: Ledger, task: TaskRow): void {
  const ticket = new Ticket(task.id, task.priority, task.rank);
  task.ticket = ticket;
  if (task.phase === "resuming") ledger.resumers = insert(ledger.resumers, ticket, ticketBefore);
  else ledger.queue = withLane(ledger.queue, insert(undefined, ticket, ticketBefore));
}
