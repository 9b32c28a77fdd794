import type { Batch, BodyEvent } from "../task/task-event.js";
import type { Decision } from "./dependencies/readiness.js";
import type { Ending } from "./state/attempt-records.js";
import type { RunVersion } from "./state/ledger.js";
import type { PlanError } from "./state/plan-error.js";
import type { RunStatus } from "./state/report-types.js";
import type { Origin } from "./state/rows.js";
import type { TaskSpec } from "./state/spec.js";
import type { Box } from "./state/structures/box.js";

/** What a user can ask of a run: each method of `Run` and of a task's handle, as an event. */
export type PlanCommand =
  /** With `abort: false`, the bodies that are at work may finish. */
  | { type: "cancel"; reason?: unknown; abort?: boolean | undefined }
  /**
   * `tasks` are those that read a changed field. A run fills it in, and the bare chart reruns all.
   * `before` is a live run's copy of the input that it had, which may have been changed in place.
   */
  | {
      type: "update";
      input: unknown;
      tasks?: readonly string[] | undefined;
      before?: Box | undefined;
      /**
       * The tasks whose work from before a rerun read what has changed.
       * @internal
       */
      outdated?: readonly number[] | undefined;
    }
  | { type: "pause" }
  | { type: "resume" }
  | { type: "publish"; topic: string; value: unknown }
  | { type: "closeTopic"; topic: string }
  /** `definition` is what `plan.task` takes. */
  | { type: "add"; name?: string; definition: unknown; ifAbsent?: boolean | undefined }
  | { type: "close" }
  | { type: "task.cancel"; name: string; reason?: unknown }
  | { type: "task.resolve"; name: string; value: unknown }
  | { type: "task.reject"; name: string; error: unknown }
  | { type: "task.setPriority"; name: string; priority: number }
  | { type: "task.demand"; name: string }
  | { type: "task.rerun"; name: string }
  | { type: "task.retry"; name: string }
  | { type: "task.refresh"; name: string }
  | { type: "task.remove"; name: string }
  | { type: "task.pause"; name: string }
  | { type: "task.resume"; name: string };

/** What the run's host tells the plan. */
export type HostEvent =
  /** Hand out the free slots. With `endings`, it does the work of a `bodies.ended` first. */
  | { type: "dispatch"; endings?: Ending[] }
  /** The actor has started again after its tasks' actors were stopped: make them anew. */
  | { type: "restart" }
  /** Run the next batch of effects. */
  | { type: "flush" }
  /** The bodies are idle: look for waits that cannot end. */
  | { type: "check" }
  | { type: "when.decided"; decisions: Decision[] }
  | { type: "bodies.ended"; endings: Ending[] }
  | ({ type: "bodies.streamed" } & Partial<Batch>)
  | {
      type: "body.timedOut";
      task: string;
      error: unknown;
      reason: Error;
      retryIn?: number | undefined;
    }
  /** An `add` whose definition has been checked. */
  | { type: "task.added"; spec: Box<TaskSpec>; origin: Origin }
  /** A body has added a name again that it added before. */
  | { type: "task.addedAgain"; spec: Box<TaskSpec>; origin: Origin }
  /**
   * A call has done work that its ending will not show. With `isLost` it has gone, and with
   * `isCalledAgain` an executor has made it anew.
   */
  | {
      type: "body.worked";
      task: string;
      result: unknown;
      isLost?: boolean;
      isCalledAgain?: boolean;
    }
  /** The nested plan of a call has moved on. */
  | { type: "body.nested"; task: string; call: number; run: Box<RunVersion> }
  /** The task that this run is nested in was paused or rerun. */
  | { type: "suspend" }
  | { type: "deadline.over"; task: string }
  /**
   * The pools have room for the first task of a lane. With `declined`, the run cannot take that up
   * now.
   */
  | { type: "pool.offered"; lane: string; declined?: boolean }
  | { type: "backoff.over"; task: string }
  | { type: "window.over"; at: number };

export type PlanEvent = PlanCommand | HostEvent | BodyEvent;

/** What the plan's actor emits, for `actor.on`. */
export type PlanEmitted =
  | { type: "plan"; status: RunStatus }
  /** A command that came as an event was wrong. The run goes on unharmed. */
  | { type: "refused"; error: PlanError };
