import { checkAccepting, mayNameTopic } from "../../../machines/plan/building/add-task.js";
import { explain } from "../../../machines/plan/reporting/explain.js";
import { explainInside } from "../../../machines/plan/reporting/explain-inside.js";
import { outlineOf } from "../../../machines/plan/reporting/outline.js";
import { progressOf } from "../../../machines/plan/reporting/progress.js";
import { reportOf } from "../../../machines/plan/reporting/report.js";
import { wakeTimeOf } from "../../../machines/plan/reporting/wake-at.js";
import { refreshRowOf } from "../../../machines/plan/reruns/hooks.js";
import { rerunCountOf } from "../../../machines/plan/reruns/record.js";
import { saveRun } from "../../../machines/plan/saving/save.js";
import { timeOn } from "../../../machines/plan/state/clock.js";
import {
  requireExternal,
  requireHeldOpen,
  requireRow,
  requireTask,
} from "../../../machines/plan/state/command-checks.js";
import type { Ledger } from "../../../machines/plan/state/ledger.js";
import { allTasks, taskNamed } from "../../../machines/plan/state/ledger.js";
import { PlanError } from "../../../machines/plan/state/plan-error.js";
import { isHidden } from "../../../machines/plan/state/rows.js";
import { nestedPlanOf } from "../../../machines/plan/state/spec.js";
import { describeValue, quote } from "../../../machines/plan/state/wording.js";
import { laggingReader } from "../../../machines/plan/topics/cursors.js";
import { historyOf } from "../../../machines/plan/topics/topics.js";
import { undoRowOf } from "../../../machines/plan/undo/report.js";
import type { TopicValue } from "../host/notifier.js";
import { topicKey } from "../host/notifier.js";
import type { RunHost } from "../host/run-host.js";
import { HOST, hostOfRun } from "../host/run-host.js";
import { callSafely, type Subscription } from "../listeners.js";
import { markRaw } from "../mark-raw.js";
import { createTaskHandle } from "../task/task-handle.js";
import type { TaskPort } from "../task/task-port.js";
import { checkGoesOn } from "../task/task-port.js";
import { sendAllBatches } from "../topics/batcher.js";
import type { Run } from "../types/run.js";
import type { TaskHandle } from "../types/task-handle.js";

function checkListener(listener: unknown): void {
  if (typeof listener === "function") return;
  const message = `A listener must be a function, but got ${describeValue(listener)}.`;
  throw new PlanError("invalid-plan", message);
}

/** How long until a pool's rate or hold ends for a task of this run, or of one that is nested in it. */
function poolWaitOf(host: RunHost): number {
  let wait = host.limits?.pools?.timeToWait() ?? Infinity;
  for (const row of allTasks(host.ledger)) {
    const nested = !row.outcome && nestedPlanOf(row.links.spec) && host.taskOf(row).nested;
    if (nested) wait = Math.min(wait, poolWaitOf(hostOfRun(host.runOf(nested))));
  }
  return wait;
}

function subscribe(host: RunHost, topic: string, listener: (value: never) => void): Subscription {
  checkListener(listener);
  host.batcher?.send();
  const source = mayNameTopic(host.ledger, topic) ? undefined : requireRow(host.ledger, topic);
  const { values } = source ? historyOf(source) : { values: [] };
  // Notifications of values that are in the history, or were rerun, may still be on their way.
  const next =
    source?.kind === "task" ? rerunCountOf(source) + values.length : (source?.serial ?? 0);
  const subscription = host.notifier.listeners.add<TopicValue>(
    topicKey(topic),
    ({ row, serial, value }) =>
      row !== source?.id || serial >= next ? listener(value as never) : undefined,
  );
  for (const value of values) callSafely(listener, value as never);
  return subscription;
}

/** The ledger of a run, also once its actor has stopped. */
export const ledgerOf = (run: Pick<Run, "status">): Ledger => hostOfRun(run).ledger;

const explainRun = (run: Run): ReturnType<typeof explainInside> =>
  explainInside(ledgerOf(run), run.explain);

/** The public handle of a run's host. It checks each command, so that a wrong one throws. */
export function createRun(host: RunHost): Run {
  const handles = new WeakMap<TaskPort, TaskHandle>();
  const handleOf = (task: TaskPort): TaskHandle<never> => {
    if (!handles.has(task)) handles.set(task, createTaskHandle(task));
    return handles.get(task) as TaskHandle<never>;
  };
  const latestLedger = (): Ledger => {
    host.batcher?.send();
    return host.ledger;
  };
  const room = (limit: number): Promise<void> => {
    if (typeof limit === "number" && limit >= 1)
      return host.until(`room ${limit}`, () => host.ledger.workload < limit);
    const message = `\`room\` takes a number, 1 or more, but got ${describeValue(limit)}.`;
    return Promise.reject(new PlanError("invalid-plan", message));
  };
  const run: Run = {
    actor: host.actor,
    get done() {
      return host.awaited(host.done.promise);
    },
    get status() {
      return host.status;
    },
    report: () => reportOf(host.ledger, host.status),
    progress: () => progressOf(host.ledger, !host.isActive),
    outline: (options) => outlineOf(latestLedger(), options?.tasks, host),
    has(name) {
      const row = taskNamed(host.ledger, name);
      return !!row && !isHidden(row);
    },
    now: () => host.now(),
    task: (name) => handleOf(host.tasks.ofRow(requireTask(host.ledger, name))),
    add: (...given: unknown[]) => handleOf(host.add(given)),
    close: () => host.send({ type: "close" }),
    idle: () => room(1),
    room,
    save() {
      sendAllBatches();
      const inputReadsOf = (id: number): string[] | undefined => host.inputReads.fieldsOf(id);
      return saveRun(host.ledger, host.input, { paused: host.status === "paused", inputReadsOf });
    },
    explain(name) {
      const ledger = latestLedger();
      const row = requireTask(ledger, name);
      const { waitsFor, isUncalled, inside, nested } = host.tasks.ofRow(
        (row.outcome && (undoRowOf(ledger, row) ?? refreshRowOf(ledger, row))) ?? row,
      );
      const paused = host.status === "paused";
      return explain(ledger, row, {
        paused,
        now: host.now(),
        worker: waitsFor,
        isUncalled,
        // A run that is only read has no calls to ask.
        inside: host.isReadOnly && nested ? explainRun(host.runOf(nested)) : inside,
        pool: (use) => host.limits?.pools?.explain(use),
        store: host.journal?.waitsFor(),
      });
    },
    cancel(reason, options) {
      host.send({ type: "cancel", reason, ...(options?.abort === false && { abort: false }) });
      return run.done;
    },
    async settled() {
      if (host.isReadOnly) return run.report();
      // What else awaits this moment may start more work before this function goes on.
      do {
        host.wake();
        await host.until("settled", () => host.isAtRest);
      } while (host.isActive && !host.hasNothingToDo);
      return host.isActive ? run.report() : run.done;
    },
    get wakeAt() {
      // A run that was released goes on from its actor's last snapshot.
      const { context, value } = host.actor.getSnapshot();
      const own = wakeTimeOf(context.ledger, value === "paused");
      const at = Math.min(own, timeOn(host.clock) + poolWaitOf(host));
      return at < Infinity ? at : undefined;
    },
    get input() {
      return host.input;
    },
    update(input) {
      checkGoesOn(host, "update");
      host.journal?.check(input, "input");
      host.sendOrThrow({ type: "update", input });
    },
    flush: () => host.flush(),
    pause: () => host.send({ type: "pause" }),
    resume: () => host.send({ type: "resume" }),
    publish(topic, value) {
      host.checkWritable();
      if (mayNameTopic(host.ledger, topic)) checkAccepting(host.ledger, topic);
      else requireHeldOpen(host.ledger, topic);
      if (!host.isActive)
        throw new PlanError("closed", `Topic ${quote(topic)} ended with its run.`);
      host.journal?.check(value, "event", topic);
      host.send({ type: "publish", topic, value });
      if (!host.ledger.constants.plan.topics.get(topic)?.buffer) return undefined;
      return host.until(
        `publish ${topic}`,
        () => !laggingReader(host.ledger, requireExternal(host.ledger, topic)),
      );
    },
    closeTopic(topic) {
      requireExternal(host.ledger, topic);
      host.send({ type: "closeTopic", topic });
    },
    subscribe: (topic, listener) => subscribe(host, topic, listener),
    on(type: string, listener: (change: never) => void) {
      if (!["task", "plan", "change"].includes(type)) {
        const message = `\`on\` takes "task", "plan" or "change", but got ${describeValue(type)}.`;
        throw new PlanError("undeclared", message);
      }
      checkListener(listener);
      return host.notifier.listeners.add(type, listener);
    },
  };
  return markRaw(Object.defineProperty(run, HOST, { value: host }));
}
