import { endCall } from "../calls/hooks.js";
import { backOff, makeReady } from "../dependencies/readiness.js";
import { sendOutcome } from "../dependencies/settle.js";
import { rerunCountOf } from "../reruns/record.js";
import { allTasks } from "../state/ledger.js";
import type { TaskRow } from "../state/rows.js";
import { backoffLeft, isRunningUnaborted } from "../state/rows.js";
import type { Step } from "../state/step.js";
import { heapItems } from "../state/structures/heap.js";
import { endAttempt, releaseAttempt, watchDeadline } from "./attempts.js";

/**
 * Gives a task a new actor, and brings that to the task's state. A body that was at work is called
 * again.
 */
function restartTask(step: Step, task: TaskRow): void {
  const { id, links, phase, outcome } = task;
  const wasAtWork = isRunningUnaborted(task);
  if (wasAtWork) {
    endCall(task, { endedAt: step.now, outcome: "lost" });
    task.attempts--;
  }
  step.effects.push({
    kind: "replace",
    task: id,
    spec: links.spec,
    attempts: task.attempts,
    reruns: rerunCountOf(task),
  });
  if (outcome) sendOutcome(step, task, outcome.value);
  else if (phase === "stopping") endAttempt(step, task, { task: task.name, state: "abandoned" });
  else if (phase === "deciding") step.send(task, { type: "task.ask" });
  else if (phase === "backoff") backOff(step, task, backoffLeft(task, step.now));
  else if (phase !== "pending") {
    if (wasAtWork) releaseAttempt(step, task);
    makeReady(step, task);
  }
  watchDeadline(step, task);
}

/** Goes on after the tasks' actors, bodies and timers were all stopped. */
export function restart(step: Step): void {
  const { ledger } = step;
  for (const task of allTasks(ledger)) restartTask(step, task);
  for (const { at } of heapItems(ledger.limits?.refills)) {
    step.effects.push({ kind: "window", at, delay: at - step.steady });
  }
}
