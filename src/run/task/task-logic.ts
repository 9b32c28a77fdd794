import { type AnyActorRef, enqueueActions, sendParent } from "xstate";
import type { TaskEvent } from "../../../machines/task/task-event.js";
import { type TaskContext, taskMachine } from "../../../machines/task/task-machine.js";
import type { TaskState } from "../../../machines/task/task-state.js";
import { briefTask } from "../brief-json.js";

/** What the task chart's actions do in the world. */
export interface TaskEffects {
  /** Whether the plan's actor was stopped under this task. */
  readonly isOrphan: boolean;
  announce(state: TaskState, context: TaskContext): void;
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
    announce: ({ self, context }, { state }) => effectsOf(self).announce(state, context),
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

const { getInitialSnapshot, transition } = taskLogic;
let firstSnapshot: ReturnType<typeof getInitialSnapshot> | undefined;

// Entering the first state does nothing but make the context, so it is worked out once.
taskLogic.getInitialSnapshot = (scope, input) => {
  firstSnapshot ??= getInitialSnapshot(scope, input);
  return { ...firstSnapshot, context: { ...firstSnapshot.context, ...input } };
};

// An actor that is done tells its parent, and XState warns if the parent has stopped. So an orphan
// stays active in its last state, and is then stopped as any child of a stopped actor is.
taskLogic.transition = (snapshot, event, scope) => {
  const next = transition(snapshot, event, scope);
  if (next.status === "active") return next;
  if (next.status !== "done" || !effectsOf(scope.self).isOrphan) return briefTask(next);
  return briefTask({ ...next, status: "active", output: undefined });
};
