import type { CancelReason } from "../task/task-state.js";
import { CANCELLED_BY_HANDLE } from "../task/task-state.js";
import { abort, endAttempt, forceOutcome, missDeadline } from "./attempts/attempts.js";
import { dispatch, takeOffer } from "./attempts/dispatch.js";
import { pauseTask, resumeTask } from "./attempts/pause.js";
import { restart } from "./attempts/restart.js";
import { addTask, freeName, openTopic } from "./building/add-task.js";
import { beginCall, endCall } from "./calls/hooks.js";
import { changePriority, demand } from "./dependencies/priority.js";
import { decide, makeReady } from "./dependencies/readiness.js";
import { abortRemaining, cancelRun, close, stop } from "./ending/stop.js";
import { endWindow } from "./limits/resources.js";
import { recordNested } from "./nesting/hooks.js";
import { suspend } from "./nesting/suspend.js";
import type { PlanEvent } from "./plan-event.js";
import { propagate } from "./propagate.js";
import { addAgain } from "./reruns/add-again.js";
import { refreshTask } from "./reruns/refresh.js";
import { rerunTask, updateInput } from "./reruns/rerun.js";
import { retryTask } from "./reruns/retry.js";
import { forgetIfFree } from "./retention/hooks.js";
import { removeTask } from "./retention/remove.js";
import {
  checkNotStopping,
  checkPriority,
  requireExternal,
  requireHeldOpen,
  requireTask,
} from "./state/command-checks.js";
import { setProgress } from "./state/counts.js";
import { type Ledger, rowsAt, taskNamed } from "./state/ledger.js";
import { isHidden, isRunningUnaborted, STATE_OF, type TaskRow } from "./state/rows.js";
import type { Effect, Step } from "./state/step.js";
import { applyBatch, recordCheckpoint } from "./topics/batch.js";
import { awaitRoom, moveCursor } from "./topics/buffer.js";
import { rewind } from "./topics/commit.js";
import { resolveDeadlocks } from "./topics/deadlocks.js";
import { openStream, startRead, withdrawRead } from "./topics/reads.js";
import { publish, publishFrom, releaseTopic } from "./topics/topics.js";
import { addWork, keepInput, outdateWork } from "./undo/hooks.js";

type On<Type extends PlanEvent["type"]> = Extract<PlanEvent, { type: Type }>;

/** Makes a rule for an event about one task, which is stale if the task is gone. */
const forTask =
  <Event extends { task: string }>(rule: (step: Step, task: TaskRow, event: Event) => void) =>
  (step: Step, event: Event): void => {
    const task = taskNamed(step.ledger, event.task);
    if (task) rule(step, task, event);
    propagate(step);
  };

const applyEnding = forTask(endAttempt);
const applyDecision = forTask(decide);

/** The most effects that endings may lead to, if starts are to go out along with them. */
const FEW_EFFECTS = 64;

/** Takes in the endings that came with a dispatch, and says if anything else is due before it. */
function applyEndingsFirst(step: Step, { endings }: On<"dispatch">): boolean {
  if (!endings) return false;
  for (const ending of endings) applyEnding(step, ending);
  const { ledger, effects } = step;
  const asks = (order: Effect): boolean => order.kind === "send" && order.event.type === "task.ask";
  return !!ledger.ending?.mustStop || effects.length > FEW_EFFECTS || effects.some(asks);
}

/** The plan chart's actions, each as a pure rule for its event. */
export const rules = {
  startTasks(step: Step, event: On<"dispatch">): void {
    if (!applyEndingsFirst(step, event)) dispatch(step, false);
  },
  resumeReaders(step: Step, event: On<"dispatch">): void {
    if (!applyEndingsFirst(step, event)) dispatch(step, true);
  },
  takeOffer: (step: Step, { lane, declined }: On<"pool.offered">): void =>
    takeOffer(step, lane, !declined),
  declineOffer: (step: Step, { lane }: On<"pool.offered">): void => takeOffer(step, lane, false),
  resolveDeadlocks: (step: Step, _: On<"check">, before: Ledger): void =>
    resolveDeadlocks(step, before),
  /** Applying any rule moves the outbox on, and asks for a dispatch. */
  keepGoing: (): void => {},
  restart: (step: Step): void => restart(step),
  recordCancel: (step: Step, { reason, abort }: On<"cancel">): void =>
    cancelRun(step, reason, abort),
  abortRemaining(step: Step, event: On<"cancel">): void {
    if (event.abort !== false) abortRemaining(step);
  },
  cancelRemaining: (step: Step): void => stop(step),

  applyEndings(step: Step, { endings }: On<"bodies.ended">): void {
    for (const ending of endings) applyEnding(step, ending);
  },
  applyDecisions(step: Step, { decisions }: On<"when.decided">): void {
    for (const decision of decisions) applyDecision(step, decision);
  },
  timeOut: forTask<On<"body.timedOut">>((step, task, { error, retryIn, reason }) => {
    if (isRunningUnaborted(task)) abort(step, task, { state: "failed", error, retryIn }, reason);
  }),
  recordWork: forTask<On<"body.worked">>(
    ({ ledger, now }, task, { result, isLost, isCalledAgain }) => {
      addWork(task, result);
      if (isLost && isRunningUnaborted(task)) rewind(ledger, task);
      if (!isCalledAgain || !isRunningUnaborted(task)) return;
      endCall(task, { endedAt: now, outcome: "lost" });
      beginCall(task, now);
    },
  ),
  recordNested: forTask<On<"body.nested">>(({ ledger }, task, { call, run }) => {
    if (call === task.lastCall && STATE_OF[task.phase] === "running")
      recordNested(ledger, task, run.value);
  }),
  suspend: (step: Step): void => suspend(step),
  missDeadline: forTask<On<"deadline.over">>(missDeadline),
  endBackoff: forTask<On<"backoff.over">>((step, task) => {
    if (task.phase === "backoff") makeReady(step, task);
  }),
  refill: (step: Step, { at }: On<"window.over">): void => endWindow(step, at),

  startRead: forTask<On<"body.read">>((step, task, event) => {
    if (event.from !== undefined) moveCursor(step, task, event.topic, event.from);
    startRead(step, task, event);
  }),
  awaitRoom: forTask<On<"body.awaitRoom">>(awaitRoom),
  openStream: forTask<On<"body.stream">>(openStream),
  withdrawRead: forTask<On<"body.withdraw">>(withdrawRead),
  routeFromBody: forTask<On<"body.publish">>((step, task, { topic, value }) => {
    if (isRunningUnaborted(task)) publishFrom(step, task, topic, value);
  }),
  recordProgress: forTask<On<"body.progress">>((step, task, { progress }) => {
    if (isRunningUnaborted(task) && !isHidden(task)) setProgress(step.ledger, task, progress);
  }),
  recordCheckpoint: forTask<On<"body.checkpoint">>(recordCheckpoint),
  applyBatch: (step: Step, batch: On<"bodies.streamed">): void => applyBatch(step, batch),

  routeFromOutside(step: Step, { topic, value }: On<"publish">): void {
    openTopic(step.ledger, topic);
    publish(step, requireHeldOpen(step.ledger, topic), [{ value, by: undefined }]);
  },
  closeTopic(step: Step, { topic }: On<"closeTopic">): void {
    const row = requireExternal(step.ledger, topic);
    releaseTopic(step, row, true);
    forgetIfFree(step, row);
  },
  defineTask(step: Step, { name, definition, ifAbsent }: On<"add">): void {
    const { ledger, plan } = step;
    if (ifAbsent && name !== undefined && taskNamed(ledger, name)) return;
    addTask(step, plan.define(name ?? freeName(ledger)[0], definition), {});
  },
  addTask: (step: Step, { spec, origin }: On<"task.added">): void =>
    addTask(step, spec.value, origin),
  addAgain: (step: Step, { spec, origin }: On<"task.addedAgain">): void =>
    addAgain(step, spec.value, origin),
  updateInput(step: Step, { input, tasks, before, outdated = [] }: On<"update">): void {
    checkNotStopping(step.ledger, "update");
    if (before) keepInput(step, before.value);
    for (const task of rowsAt<TaskRow>(step.ledger, outdated)) outdateWork(task);
    updateInput(step, input, tasks);
  },
  close: (step: Step): void => close(step),
  cancelTask(step: Step, { name, reason: cause }: On<"task.cancel">): void {
    const reason: CancelReason = { code: "cancelled", message: CANCELLED_BY_HANDLE, cause };
    forceOutcome(step, requireTask(step.ledger, name), { state: "cancelled", reason });
  },
  resolveTask(step: Step, { name, value }: On<"task.resolve">): void {
    forceOutcome(step, requireTask(step.ledger, name), { state: "done", result: value });
  },
  rejectTask(step: Step, { name, error }: On<"task.reject">): void {
    forceOutcome(step, requireTask(step.ledger, name), { state: "failed", error });
  },
  setPriority(step: Step, { name, priority }: On<"task.setPriority">): void {
    const task = requireTask(step.ledger, name);
    checkPriority(name, priority);
    changePriority(step, task, priority);
  },
  demandTask(step: Step, { name }: On<"task.demand">): void {
    demand(step, requireTask(step.ledger, name));
  },
  rerunTask(step: Step, { name }: On<"task.rerun">): void {
    checkNotStopping(step.ledger, "rerun");
    rerunTask(step, requireTask(step.ledger, name));
  },
  retryTask(step: Step, { name }: On<"task.retry">): void {
    retryTask(step, requireTask(step.ledger, name));
  },
  refreshTask(step: Step, { name }: On<"task.refresh">): void {
    refreshTask(step, requireTask(step.ledger, name));
  },
  removeTask(step: Step, { name }: On<"task.remove">): void {
    checkNotStopping(step.ledger, "remove");
    removeTask(step, requireTask(step.ledger, name));
  },
  pauseTask(step: Step, { name }: On<"task.pause">): void {
    checkNotStopping(step.ledger, "pause");
    pauseTask(step, requireTask(step.ledger, name));
  },
  resumeTask(step: Step, { name }: On<"task.resume">): void {
    resumeTask(step, requireTask(step.ledger, name));
  },
};
