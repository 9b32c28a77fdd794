import { explain } from "../../machines/plan/explain.js";
import { PlanError } from "../../machines/plan/plan-error.js";
import {
  requireExternal,
  requireHeld,
  requireRow,
  requireTask,
} from "../../machines/plan/refusals.js";
import { reportOf } from "../../machines/plan/report.js";
import { historyOf } from "../../machines/plan/topics.js";
import { describeValue, quote } from "../../machines/plan/wording.js";
import { callSafely, type Subscription } from "./listeners.js";
import type { Run } from "./run.js";
import { type RunHost, topicKey } from "./run-host.js";
import { createTaskHandle, type TaskHandle } from "./task-handle.js";
import type { TaskHost } from "./task-host.js";

function checkListener(listener: unknown): void {
  if (typeof listener === "function") return;
  const message = `A listener must be a function, but got ${describeValue(listener)}.`;
  throw new PlanError("invalid-plan", message);
}

function subscribe(host: RunHost, topic: string, listener: (value: never) => void): Subscription {
  checkListener(listener);
  const { from, values } = historyOf(requireRow(host.ledger, topic));
  // Notices of events that are in the history may still be on their way.
  const next = from + values.length;
  const subscription = host.listeners.add<{ index: number; value: never }>(
    topicKey(topic),
    ({ index, value }) => (index >= next ? listener(value) : undefined),
  );
  for (const value of values) callSafely(listener, value as never);
  return subscription;
}

/** The public face of a run's host. It checks each command, so that a wrong one throws. */
export function createRun(host: RunHost): Run {
  const handles = new WeakMap<TaskHost, TaskHandle>();
  const done = host.done.promise;
  return {
    actor: host.actor,
    done,
    get status() {
      return host.status;
    },
    report: () => reportOf(host.ledger, host.status),
    task(name) {
      const row = requireTask(host.ledger, name);
      const task = host.tasks.ensure(row.id, row.wiring.spec, row.attempts);
      if (!handles.has(task)) handles.set(task, createTaskHandle(task));
      return handles.get(task) as TaskHandle<never>;
    },
    explain(name) {
      const { ledger } = host;
      return explain(ledger, requireTask(ledger, name), host.status === "paused", host.now());
    },
    cancel(reason) {
      host.send({ type: "cancel", reason });
      return done;
    },
    pause: () => host.send({ type: "pause" }),
    resume: () => host.send({ type: "resume" }),
    publish(topic, value) {
      requireHeld(host.ledger, topic);
      if (!host.isActive)
        throw new PlanError("closed", `Topic ${quote(topic)} ended with its run.`);
      host.send({ type: "publish", topic, value });
    },
    closeTopic(topic) {
      requireExternal(host.ledger, topic);
      host.send({ type: "closeTopic", topic });
    },
    subscribe: (topic, listener) => subscribe(host, topic, listener),
    on(type: string, listener: (change: never) => void) {
      if (type !== "task" && type !== "plan") {
        const message = `\`on\` takes "task" or "plan", but got ${describeValue(type)}.`;
        throw new PlanError("undeclared", message);
      }
      checkListener(listener);
      return host.listeners.add(type, listener);
    },
  };
}
