import { rowsAt } from "../state/ledger.js";
import { type Row, STATE_OF, type TaskRow } from "../state/rows.js";
import type { Step } from "../state/step.js";
import { listOf, oldestFirst } from "../state/structures/list.js";
import { editRowTopics, editTopics } from "./record.js";

// An answer that came in time must count, however late its task is called again after a restart. So
// a task with a deadline keeps when its wait was answered, and then has the time that it had left.

const endOfTime = ({ startedAt = Infinity, links, topics }: TaskRow): number =>
  startedAt + links.spec.deadline + (topics?.extension ?? 0);

/** Whether a task's deadline stands still, since it has its answer and waits for its next call. */
export const isDeadlineSuspended = (task: TaskRow): boolean =>
  STATE_OF[task.phase] !== "running" && (task.topics?.answeredAt ?? Infinity) < endOfTime(task);

/** When a task that has started misses its deadline. */
export const deadlineOf = (task: TaskRow): number =>
  isDeadlineSuspended(task) ? Infinity : endOfTime(task);

/** Adds the time for which a deadline has stood still. */
export function extendDeadline(task: TaskRow, now: number): void {
  const topics = editRowTopics(task);
  topics.extension = (topics.extension ?? 0) + Math.max(0, now - (topics.answeredAt as number));
  topics.answeredAt = now;
}

export function markAnswered(task: TaskRow, now: number): void {
  if (task.links.spec.deadline < Infinity) editRowTopics(task).answeredAt = now;
}

/** An answer from outside that came before a call began is in time too. */
export function markEarlyAnswer({ ledger, now }: Step, task: TaskRow): void {
  if (task.links.spec.deadline === Infinity || task.topics?.savedWaits) return;
  const hasAnswer = (row: Row): boolean => row.kind === "topic" && row.external && row.count > 0;
  if (rowsAt(ledger, task.links.reads).some(hasAnswer)) markAnswered(task, now);
}

/** A body that waits anew, or has ended, is past any earlier wait. */
export function forgetAnswer(task: TaskRow): void {
  if (task.topics?.answeredAt !== undefined || task.topics?.savedWaits)
    Object.assign(editRowTopics(task), { answeredAt: undefined, savedWaits: undefined });
}

/** Takes in that a row has something for the bodies that were waiting for it before a restart. */
export function noteAnswer({ ledger, now }: Step, { name }: Row): void {
  const waiters = rowsAt<TaskRow>(ledger, oldestFirst(ledger.topics?.restoredWaiters));
  for (const task of waiters) {
    if (!task.topics?.savedWaits?.value.includes(name)) continue;
    forgetAnswer(task);
    markAnswered(task, now);
  }
  const left = waiters.filter(({ topics }) => topics?.savedWaits);
  editTopics(ledger).restoredWaiters = listOf(left.map(({ id }) => id));
}

/** A task that is rerun has its whole deadline again. */
export function resetDeadline(task: TaskRow): void {
  forgetAnswer(task);
  if (task.topics?.extension) editRowTopics(task).extension = 0;
}
