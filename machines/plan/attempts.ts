import type { CancelReason, Outcome } from "../task/task-state.js";
import { topicAt } from "./ledger.js";
import { backOff } from "./readiness.js";
import { dropReads } from "./reads.js";
import { returnResources, returnSlot, takeResources, takeSlot } from "./resources.js";
import { isHeard, isSettled, type Setback, STATE_OF, type TaskRow } from "./rows.js";
import { settle } from "./settle.js";
import type { Step } from "./step.js";
import { Box } from "./structures/box.js";

/** How a body ended. `abandoned` is an aborted body that outlasted its grace. */
export type Ending = { task: string } & (
  | Extract<Outcome, { state: "done" }>
  | Setback
  | { state: "abandoned" }
);

export function startAttempt(step: Step, task: TaskRow): void {
  const { ledger } = step;
  task.phase = "working";
  task.ticket = undefined;
  task.eager = true;
  task.overtaken = 0;
  task.neverFree = undefined;
  task.progress = 0;
  task.attempts++;
  task.startedAt ??= step.now;
  ledger.started = true;
  for (const id of task.wiring.writes) topicAt(ledger, id).latest = task.id;
  takeSlot(ledger, task);
  takeResources(ledger, task, step.now);
  step.tell(task, { type: "task.start" });
}

/** How long until the task is tried again, or `undefined` if this is its end. */
const retryDelay = (task: TaskRow, fate: Outcome | Setback): number | undefined =>
  "retryIn" in fate && task.attempts <= task.wiring.spec.retry.times ? fate.retryIn : undefined;

function conclude(step: Step, task: TaskRow, fate: Outcome | Setback): void {
  dropReads(step, task);
  returnSlot(step.ledger, task);
  returnResources(step.ledger, task);
  task.fate = undefined;
  const delay = retryDelay(task, fate);
  if (delay === undefined) settle(step, task, fate);
  else backOff(step, task, step.now + delay);
}

/** Takes in that a body has ended. What an aborted body returned or threw is ignored. */
export function endAttempt(step: Step, task: TaskRow, ending: Ending): void {
  if (task.fate) conclude(step, task, task.fate.value);
  else if (isHeard(task) && ending.state !== "abandoned") conclude(step, task, ending);
}

/** Aborts a running body. The task keeps what it holds, and meets its fate when the body ends. */
export function abort(
  step: Step,
  task: TaskRow,
  fate: Outcome | Setback,
  reason: CancelReason | Error,
): void {
  dropReads(step, task);
  task.phase = "stopping";
  task.fate = new Box(fate);
  step.tell(task, { type: "task.abort", reason });
  if (step.plan.grace === 0) conclude(step, task, fate);
}

/** Settles a task from outside, whatever it is doing. The first final word on a task stands. */
export function overrule(step: Step, task: TaskRow, outcome: Outcome): void {
  if (isSettled(task)) return;
  if (STATE_OF[task.phase] !== "running") settle(step, task, outcome);
  else if (!task.fate) {
    const settledOutside = { code: "cancelled", message: "it was settled from outside" } as const;
    abort(step, task, outcome, outcome.state === "cancelled" ? outcome.reason : settledOutside);
  } else if (retryDelay(task, task.fate.value) !== undefined) task.fate = new Box(outcome);
}
