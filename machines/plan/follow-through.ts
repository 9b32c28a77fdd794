import { pronounce, rowsAt } from "./ledger.js";
import { remember } from "./memory.js";
import { slacken } from "./priority.js";
import { endPromises } from "./promised-topics.js";
import { sweepQueue } from "./queue.js";
import { needSettled } from "./readiness.js";
import { answerReaders } from "./reads.js";
import type { TaskRow } from "./rows.js";
import { stopWaiting } from "./settle.js";
import type { Step } from "./step.js";
import { oldestFirst } from "./structures/list.js";
import { publishOutcome, releaseFollowers } from "./topics.js";

function judgeFailure(step: Step, task: TaskRow, needers: TaskRow[], error: unknown): void {
  const { optional, errorTo } = task.wiring.spec;
  const spared = task.neededBy === "quorum" && needers.every((needer) => needer.spare > 0);
  if (!task.restored) task.handled = optional || errorTo !== undefined || spared;
  if (task.handled) return;
  pronounce(step.ledger, { status: "failed", cause: error, task: task.name });
  if (step.plan.onFailure === "stop") step.ledger.mustStop = true;
}

function spreadOutcome(step: Step, task: TaskRow): void {
  const { ledger } = step;
  const outcome = task.outcome?.value;
  const needers = rowsAt<TaskRow>(ledger, oldestFirst(task.needers));
  if (outcome?.state === "failed") judgeFailure(step, task, needers, outcome.error);
  for (const needer of needers) needSettled(step, needer, task);
  if (task.followers) releaseFollowers(step, task);
  if (task.readers) answerReaders(step, task);
  publishOutcome(step, task);
  if (task.quorum) stopWaiting(step, task);
  for (const id of task.wiring.reads) step.slack.add(id);
  endPromises(step, task);
  remember(step, task);
}

/** Works out all that follows from the tasks that have settled, until nothing more does. */
export function followThrough(step: Step): void {
  const { ledger, settled, slack } = step;
  while (settled.length > 0 || slack.size > 0) {
    // Both loops also meet what is added while they run.
    for (const task of settled) spreadOutcome(step, task);
    if (settled.length > 0 && ledger.dormant > 0) ledger.unchecked = true;
    settled.length = 0;
    for (const id of slack) {
      slack.delete(id);
      slacken(step, id);
    }
  }
  sweepQueue(ledger);
}
