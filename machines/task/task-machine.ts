import { assign, setup, stopChild } from "xstate";
import type { TaskEvent } from "./task-event.js";
import type { CancelReason, TaskState } from "./task-state.js";

export interface TaskInput {
  name: string;
  /** Attempts that were made before this actor existed. */
  attempts?: number;
  progress?: number;
}

export interface TaskContext {
  name: string;
  attempts: number;
  /** From 0 to 1. */
  progress: number;
  result?: unknown;
  error?: unknown;
  reason?: CancelReason;
}

/** Stands for an effect that `src/run` provides, so that the bare chart can be explored. */
const effect = (): void => {};

const announce = (state: TaskState) => ({ type: "announce", params: { state } }) as const;

/** A body's events are passed on only until it is aborted. */
const forwardBodyEvents = {
  "body.read": { actions: "tellPlan" },
  "body.stream": { actions: "tellPlan" },
  "body.awaitRoom": { actions: "tellPlan" },
  "body.publish": { actions: "tellPlan" },
  "body.progress": { actions: ["keepProgress", "tellPlan"] },
} as const;

/**
 * The chart of one task. The plan decides when it moves; this chart decides what then happens to
 * its body, its signal and its timers.
 */
export const taskMachine = setup({
  types: {} as { context: TaskContext; events: TaskEvent; input: TaskInput },
  actions: {
    countAttempt: assign(({ context, event }) => ({
      attempts: context.attempts + 1,
      progress: ("progress" in event && event.progress) || 0,
    })),
    keepAttempts: assign(({ event }) => ("attempts" in event ? { attempts: event.attempts } : {})),
    keepProgress: assign(({ event }) => ("progress" in event ? { progress: event.progress } : {})),
    keepResult: assign(({ event }) =>
      "result" in event ? { result: event.result, progress: 1 } : {},
    ),
    keepError: assign(({ event }) => ("error" in event ? { error: event.error } : {})),
    keepReason: assign(({ event }) =>
      event.type === "task.cancelled" ? { reason: event.reason } : {},
    ),
    announce: (_, _params: { state: TaskState }) => {},
    askWhen: effect,
    startBackoff: effect,
    clearBackoff: effect,
    startBody: effect,
    abortBody: effect,
    dropBody: effect,
    spawnBody: effect,
    stopActor: stopChild("body"),
    tellBody: effect,
    tellPlan: effect,
  },
}).createMachine({
  id: "task",
  context: ({ input }) => ({
    name: input.name,
    attempts: input.attempts ?? 0,
    progress: input.progress ?? 0,
  }),
  initial: "waiting",
  on: {
    "task.done": { target: ".done", actions: "keepResult" },
    "task.failed": { target: ".failed", actions: "keepError" },
    "task.cancelled": { target: ".cancelled", actions: "keepReason" },
    // In any state, since an actor can fail as it is stopped, and an unhandled error would end this
    // one.
    "xstate.error.actor.body": { actions: "tellBody" },
  },
  states: {
    waiting: {
      initial: "pending",
      on: { "task.ready": "ready", "task.wait": ".pending" },
      states: {
        pending: { on: { "task.ask": "deciding", "task.retry": "backoff" } },
        deciding: { entry: "askWhen" },
        backoff: { entry: "startBackoff", exit: "clearBackoff" },
      },
    },
    ready: {
      entry: announce("ready"),
      on: {
        "task.start": { target: "running", actions: "countAttempt" },
        "task.wait": { target: "waiting", actions: announce("waiting") },
      },
    },
    running: {
      initial: "working",
      entry: [announce("running"), "startBody"],
      exit: "dropBody",
      on: {
        "topic.event": { actions: "tellBody" },
        "topic.answer": { actions: "tellBody" },
        "task.retry": { target: "waiting.backoff", actions: ["stopActor", announce("waiting")] },
        "task.wait": {
          target: "waiting",
          actions: ["stopActor", "keepAttempts", announce("waiting")],
        },
        // Also after an abort, which is when a body knows best how far it got.
        "body.checkpoint": { actions: "tellPlan" },
        "xstate.done.actor.body": { actions: "tellBody" },
      },
      states: {
        working: {
          on: {
            ...forwardBodyEvents,
            "body.spawn": { actions: "spawnBody" },
            "task.block": "blocked",
            "task.abort": "stopping",
          },
        },
        blocked: {
          on: {
            ...forwardBodyEvents,
            "body.withdraw": { actions: "tellPlan" },
            "task.unblock": "working",
            "task.abort": "stopping",
          },
        },
        stopping: { entry: "abortBody" },
      },
    },
    done: { type: "final", entry: announce("done") },
    failed: { type: "final", entry: announce("failed") },
    cancelled: { type: "final", entry: announce("cancelled") },
  },
});
