import { bindUses, lacksKeys, setKeys } from "../limits/keys.js";
import { dequeue, enqueue } from "../limits/queue.js";
import { loseNeed, refreshRowOf, reusableResult } from "../reruns/hooks.js";
import { setPhase } from "../state/counts.js";
import { backoffLeft, isDormant, type Row, type TaskRow } from "../state/rows.js";
import type { Step } from "../state/step.js";
import { append } from "../state/structures/list.js";
import { quote } from "../state/wording.js";
import { holdForUndos } from "../undo/hooks.js";
import { checkForDeadlock } from "../waits/checks.js";
import { isFailedGate } from "./gates.js";
import { describeNearMiss } from "./near-miss.js";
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
  if (task.paused || holdForUndos(step.ledger, task) || refreshRowOf(step.ledger, task)) {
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
  if (task.backoff) task.backoff = undefined;
  enqueue(step, task);
  step.send(task, { type: "task.ready" });
  if (task.links.uses.length > 0) checkForDeadlock(step, task);
}

export function backOff(step: Step, task: TaskRow, delay: number): void {
  setPhase(step.ledger, task, "backoff");
  task.backoff = { until: step.now + delay, length: delay };
  step.send(task, { type: "task.retry", delay });
  if (delay === 0) makeReady(step, task);
}

/** Moves a pending task on, if it is wanted and its dependencies are met. */
export function advance(step: Step, task: TaskRow): void {
  if (task.unmet.needs > 0 || task.unmet.after > 0 || task.phase !== "pending" || isDormant(task))
    return;
  if (task.paused) return;
  const reused = reusableResult(step, task);
  if (reused) settle(step, task, { state: "done", result: reused.value });
  else if (task.backoff) backOff(step, task, backoffLeft(task, step.now));
  else if (task.links.spec.when && !task.unmet.passedWhen) ask(step, task);
  else makeReady(step, task);
}

export function cancelForNeed(step: Step, task: TaskRow, need: TaskRow): void {
  loseNeed(task, need);
  if (need.phase === "failed")
    cancel(step, task, "dependency-failed", `${quote(need.name)} failed`);
  else cancel(step, task, "dependency-cancelled", `${quote(need.name)} was cancelled`);
}

/** Takes in that one of a task's `needs` has settled. */
export function needSettled(step: Step, task: TaskRow, need: TaskRow): void {
  if (need.phase !== "done") {
    task.unmet.spareNeeds--;
    if (task.phase !== "pending") return;
    if (task.unmet.spareNeeds >= 0) checkForDeadlock(step, task);
    else cancelForNeed(step, task, need);
  } else if (task.unmet.needs > 0) {
    task.unmet.needs--;
    if (task.links.spec.quorum !== undefined) {
      task.unmet.quorum = append(task.unmet.quorum, need.id);
      if (task.unmet.needs === 0) stopWaiting(step, task);
    }
    advance(step, task);
  }
}

/** Takes in that a name in a task's `after` has settled, had its first event, or closed empty. */
export function afterSettled(step: Step, task: TaskRow, source: Row): void {
  if (task.phase !== "pending") return;
  if (isFailedGate(task, source)) cancelForNeed(step, task, source as TaskRow);
  else if (source.kind === "topic" && source.count === 0) {
    const hint = describeNearMiss(step.ledger, source);
    cancel(step, task, "not-needed", `topic ${quote(source.name)} closed with no event${hint}`);
  } else {
    task.unmet.after--;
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
    if (task.links.spec.when) task.unmet.passedWhen = true;
    if (decision.keys) setKeys(task, decision.keys);
    makeReady(step, task);
  } else cancel(step, task, "not-needed", "its `when` said no");
}
