import { type AnyActorRef, type AnyMachineSnapshot, enqueueActions, sendParent } from "xstate";
import type { TaskEvent } from "../../../machines/task/task-event.js";
import { type TaskContext, taskMachine } from "../../../machines/task/task-machine.js";
import type { TaskState } from "../../../machines/task/task-state.js";
import { cacheInitialSnapshot, keepOrphansActive } from "../../../machines/xstate/child-actors.js";
import { setSnapshotJson } from "../../../machines/xstate/snapshot-json.js";
import { tabulateTransitions } from "../../../machines/xstate/transition-table.js";
import { briefValue } from "../brief-value.js";

/** What the task chart's actions do. */
export interface TaskEffects {
  /** Whether the plan's actor was stopped under this task. */
  readonly isOrphan: boolean;
  announce(actor: AnyActorRef, state: TaskState, context: TaskContext): void;
  askWhen(): void;
  startBackoff(event: TaskEvent): void;
  clearBackoff(): void;
  startBody(attempt: number): void;
  abortBody(event: TaskEvent): void;
  dropBody(): void;
  tellBody(event: TaskEvent): void;
}

/** An actor carries its effects under this key, which keeps live handles out of its snapshot. */
export const EFFECTS = Symbol();

const effectsOf = (actor: AnyActorRef): TaskEffects =>
  (actor as unknown as { [EFFECTS]: TaskEffects })[EFFECTS];

/** The task chart, with its effects. All tasks of all runs share it. */
export const taskLogic: typeof taskMachine = taskMachine.provide({
  actions: {
    announce: ({ self, context }, { state }) => effectsOf(self).announce(self, state, context),
    askWhen: ({ self }) => effectsOf(self).askWhen(),
    startBackoff: ({ self, event }) => effectsOf(self).startBackoff(event),
    clearBackoff: ({ self }) => effectsOf(self).clearBackoff(),
    startBody: ({ self, context }) => effectsOf(self).startBody(context.attempts),
    abortBody: ({ self, event }) => effectsOf(self).abortBody(event),
    dropBody: ({ self }) => effectsOf(self).dropBody(),
    tellBody: ({ self, event }) => effectsOf(self).tellBody(event),
    spawnBody: enqueueActions(({ event, enqueue }) => {
      if (event.type !== "body.spawn") return;
      enqueue.spawnChild(event.logic, { id: "body" as never, input: event.input });
    }),
    tellPlan: sendParent(({ event }) => event),
  },
});

function taskJson(this: AnyMachineSnapshot): object {
  const context = { ...this.context };
  for (const key of ["result", "error"])
    if (key in context) context[key] = briefValue(context[key]);
  context.reason &&= { ...context.reason, cause: briefValue(context.reason.cause) };
  return { status: this.status, value: this.value, context };
}

cacheInitialSnapshot(taskLogic);
tabulateTransitions(taskLogic);
// Only a settled task holds a user's value.
setSnapshotJson(taskLogic, taskJson, ({ status }) => status !== "active");
keepOrphansActive(taskLogic, (actor) => effectsOf(actor).isOrphan);
