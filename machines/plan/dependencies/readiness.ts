import { bindUses, lacksKeys } from "../limits/keys.js";
import { dequeue, enqueue } from "../limits/queue.js";
import { setPhase } from "../state/counts.js";
import { backoffLeft, isDormant, type Row, type TaskRow } from "../state/rows.js";
import type { Step } from "../state/step.js";
import { Box } from "../state/structures/box.js";
import { append } from "../state/structures/list.js";
import { quote } from "../state/wording.js";
import { holdForUndos } from "./hold-cleanup.js";
import { describeNearMiss } from "./near-miss.js";
import { reuseResult } from "./reuse.js";
import { cancel, settle, stopWaiting } from "./settle.js";

/** Takes a task that has moved on, and whose body is not at work, back to pending. */
export function makePending(step: Step, task: TaskRow): void {
  dequeue(step, task);
  setPhase(step.ledger, task, "pending");
  step.send(task, { type: "task.wait", attempts: task.attempts });
}

/** Has a task's `when` and its key functions called. */
function ask(step: Step, task: TaskRow): void {
  setPhase(step.ledger, task, "deciding");
  step.send(task, { type: "task.ask" });
}

export function makeReady(step: Step, task: TaskRow): void {
  if (task.paused || holdForUndos(step.ledger, task)) {
    makePending(step, task);
    return;
  }
  if (lacksKeys(task)) {
    if (task.phase !== "pending") makePending(step, task);
    ask(step, task);
    return;
  }
  bindUses(step.ledger, task);
  setPhase(step.ledger, task, "ready");
  task.retryAt = undefined;
  enqueue(step, task);
  step.send(task, { type: "task.ready" });
  if (task.links.uses.length > 0) step.checkForDeadlock(task);
}

export function backOff(step: Step, task: TaskRow, delay: number): void {
  setPhase(step.ledger, task, "backoff");
  task.retryAt = step.now + delay;
  task.backoff = delay;
  step.send(task, { type: "task.retry", delay });
  if (delay === 0) makeReady(step, task);
}

/** Moves a pending task on, if it is wanted and its dependencies are met. */
export function advance(step: Step, task: TaskRow): void {
  if (task.missingNeeds > 0 || task.unmetAfter > 0 || task.phase !== "pending" || isDormant(task))
    return;
  if (task.paused || (task.lastRun && reuseResult(step, task))) return;
  if (task.retryAt !== undefined) backOff(step, task, backoffLeft(task, step.now));
  else if (task.links.spec.when && !task.passedWhen) ask(step, task);
  else makeReady(step, task);
}

export function cancelForNeed(step: Step, task: TaskRow, need: TaskRow): void {
  if (need.phase === "failed")
    cancel(step, task, "dependency-failed", `${quote(need.name)} failed`);
  else cancel(step, task, "dependency-cancelled", `${quote(need.name)} was cancelled`);
}

/** Takes in that one of a task's `needs` has settled. */
export function needSettled(step: Step, task: TaskRow, need: TaskRow): void {
  if (need.phase !== "done") {
    task.spareNeeds--;
    if (task.phase !== "pending") return;
    if (task.spareNeeds >= 0) step.checkForDeadlock(task);
    else cancelForNeed(step, task, need);
  } else if (task.missingNeeds > 0) {
    task.missingNeeds--;
    if (task.links.spec.quorum !== undefined) {
      task.quorum = append(task.quorum, need.id);
      if (task.missingNeeds === 0) stopWaiting(step, task);
    }
    advance(step, task);
  }
}

/** Takes in that a name in a task's `after` has settled, had its first event, or closed empty. */
export function afterSettled(step: Step, task: TaskRow, source: Row): void {
  if (task.phase !== "pending") return;
  if (source.kind === "topic" && source.count === 0) {
    const hint = describeNearMiss(step.ledger, source);
    cancel(step, task, "not-needed", `topic ${quote(source.name)} closed with no event${hint}`);
  } else {
    task.unmetAfter--;
    advance(step, task);
  }
}

/** What a task's `when` and its key functions gave, or threw. */
export type Decision = { task: string } & (
  | { run: boolean; keys?: ReadonlyMap<string, string> }
  | { error: unknown }
);

export function decide(step: Step, task: TaskRow, decision: Decision): void {
  if (task.phase !== "deciding") return;
  if ("error" in decision) settle(step, task, { state: "failed", error: decision.error });
  else if (decision.run) {
    if (task.links.spec.when) task.passedWhen = true;
    if (decision.keys) task.keys = new Box(decision.keys);
    makeReady(step, task);
  } else cancel(step, task, "not-needed", "its `when` said no");
}
