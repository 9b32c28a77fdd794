import type { CancelReason } from "../task/task-state.js";
import { abort, endAttempt, overrule } from "./attempts.js";
import { followThrough } from "./follow-through.js";
import { addTask, close, freeName, openTopic } from "./growth.js";
import { type Ledger, taskNamed } from "./ledger.js";
import { forgetIfFree } from "./memory.js";
import type { PlanEvent } from "./plan-event.js";
import { changePriority, demand } from "./priority.js";
import { decide, makeReady } from "./readiness.js";
import { startRead, withdrawRead } from "./reads.js";
import { checkPriority, requireExternal, requireHeld, requireTask } from "./refusals.js";
import { refill } from "./resources.js";
import { isHeard, type TaskRow } from "./rows.js";
import { endStalls } from "./stalls.js";
import { dispatch } from "./start-order.js";
import type { Order, Step } from "./step.js";
import { cancelRun, stop } from "./stopping.js";
import { letGo, publish, publishFrom } from "./topics.js";

type On<Type extends PlanEvent["type"]> = Extract<PlanEvent, { type: Type }>;

/** Makes a rule for news about one task, which is stale if the task is gone. */
const aboutTask =
  <News extends { task: string }>(rule: (step: Step, task: TaskRow, news: News) => void) =>
  (step: Step, news: News): void => {
    const task = taskNamed(step.ledger, news.task);
    if (task) rule(step, task, news);
    followThrough(step);
  };

const takeEnding = aboutTask(endAttempt);
const takeDecision = aboutTask(decide);

/** The most orders that endings may lead to, if starts are to go out along with them. */
const FEW_ORDERS = 64;

/** Takes in the endings that came with a dispatch, and says if anything else is due before it. */
function endFirst(step: Step, { endings }: On<"dispatch">): boolean {
  if (!endings) return false;
  for (const ending of endings) takeEnding(step, ending);
  const { ledger, orders } = step;
  const asks = (order: Order): boolean => order.kind === "tell" && order.event.type === "task.ask";
  return ledger.mustStop || orders.length > FEW_ORDERS || orders.some(asks);
}

/** The plan chart's actions, each as a pure rule for its event. */
export const rules = {
  startTasks(step: Step, event: On<"dispatch">): void {
    if (!endFirst(step, event)) dispatch(step, false);
  },
  resumeReaders(step: Step, event: On<"dispatch">): void {
    if (!endFirst(step, event)) dispatch(step, true);
  },
  endStalls: (step: Step, _: On<"check">, before: Ledger): void => endStalls(step, before),
  /** Applying any rule moves the outbox on, and asks for a dispatch. */
  carryOn: (): void => {},
  noteCancel: (step: Step, { reason }: On<"cancel">): void => cancelRun(step, reason),
  cancelTheRest: (step: Step): void => stop(step),

  takeEndings(step: Step, { endings }: On<"bodies.ended">): void {
    for (const ending of endings) takeEnding(step, ending);
  },
  takeDecisions(step: Step, { decisions }: On<"when.decided">): void {
    for (const decision of decisions) takeDecision(step, decision);
  },
  timeOut: aboutTask<On<"body.timedOut">>((step, task, { error, retryIn, reason }) => {
    if (isHeard(task)) abort(step, task, { state: "failed", error, retryIn }, reason);
  }),
  endBackoff: aboutTask<On<"backoff.over">>((step, task) => {
    if (task.phase === "backoff") makeReady(step, task);
  }),
  refill: (step: Step, { at }: On<"window.over">): void => refill(step.ledger, at),

  startRead: aboutTask<On<"body.read">>(startRead),
  withdrawRead: aboutTask<On<"body.withdraw">>(withdrawRead),
  routeFromBody: aboutTask<On<"body.publish">>((step, task, { topic, value }) => {
    if (isHeard(task)) publishFrom(step, task, topic, value);
  }),
  noteProgress: aboutTask<On<"body.progress">>((_, task, { progress }) => {
    if (isHeard(task)) task.progress = progress;
  }),

  routeFromOutside(step: Step, { topic, value }: On<"publish">): void {
    openTopic(step.ledger, topic);
    publish(step, requireHeld(step.ledger, topic), { value, by: undefined });
  },
  closeTopic(step: Step, { topic }: On<"closeTopic">): void {
    const row = requireExternal(step.ledger, topic);
    letGo(step, row, true);
    forgetIfFree(step, row);
  },
  defineTask(step: Step, { name, definition }: On<"add">): void {
    const { ledger, plan } = step;
    addTask(step, plan.define(name ?? freeName(ledger)[0], definition), {});
  },
  addTask: (step: Step, { spec, origin }: On<"task.added">): void =>
    addTask(step, spec.value, origin),
  close: (step: Step): void => close(step),
  cancelTask(step: Step, { name, reason: cause }: On<"task.cancel">): void {
    const reason: CancelReason = { code: "cancelled", message: "its `cancel` was called", cause };
    overrule(step, requireTask(step.ledger, name), { state: "cancelled", reason });
  },
  resolveTask(step: Step, { name, value }: On<"task.resolve">): void {
    overrule(step, requireTask(step.ledger, name), { state: "done", result: value });
  },
  rejectTask(step: Step, { name, error }: On<"task.reject">): void {
    overrule(step, requireTask(step.ledger, name), { state: "failed", error });
  },
  setPriority(step: Step, { name, priority }: On<"task.setPriority">): void {
    const task = requireTask(step.ledger, name);
    checkPriority(name, priority);
    changePriority(step, task, priority);
  },
  demandTask(step: Step, { name }: On<"task.demand">): void {
    demand(step, requireTask(step.ledger, name));
  },
};
