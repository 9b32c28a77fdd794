import type { AnyActorLogic } from "xstate";
import type { CancelReason } from "./task-state.js";

/** What a read comes back with. `end` is a stream running out. */
export type Answer =
  | { readonly kind: "value"; readonly value: unknown }
  | { readonly kind: "error"; readonly error: unknown }
  | { readonly kind: "end" };

/** What the plan tells a task. */
export type TaskOrder =
  | { type: "task.ask" }
  | { type: "task.ready" }
  /** Go back to waiting, as after a pause. `attempts` leaves out the one that was cut short. */
  | { type: "task.wait"; attempts: number }
  /** `progress` is how far it had got, if it goes on from a checkpoint. */
  | { type: "task.start"; progress?: number }
  | { type: "task.block" }
  | { type: "task.unblock" }
  | { type: "task.abort"; reason: CancelReason | Error }
  | { type: "task.retry"; delay: number }
  | { type: "task.done"; result: unknown }
  | { type: "task.failed"; error: unknown }
  | { type: "task.cancelled"; reason: CancelReason }
  | { type: "topic.event"; topic: string; index: number; value: unknown }
  | { type: "topic.answer"; topic: string; read: number; answer: Answer };

/** The first event of a buffered topic that a body had not finished with, and whether it had it. */
export interface PlaceIn {
  readonly topic: string;
  readonly next: number;
  readonly isInHand: boolean;
}

export interface Checkpoint {
  readonly task: string;
  readonly value: unknown;
  readonly places?: readonly PlaceIn[];
}

/** What the bodies of a run have done to buffered topics, in one go. */
export interface Batch {
  /** In the order in which they were published. */
  readonly events: readonly {
    readonly task: string;
    readonly topic: string;
    readonly value: unknown;
  }[];
  /** The latest of each task. */
  readonly checkpoints: readonly Checkpoint[];
  /** The event that each reader has last asked for. */
  readonly cursors: readonly {
    readonly task: string;
    readonly topic: string;
    readonly from: number;
  }[];
}

/** What a body does while it runs. Its task passes each on to the plan. */
export type BodyEvent =
  | { type: "body.publish"; task: string; topic: string; value: unknown }
  | { type: "body.checkpoint"; task: string; value: unknown; places?: readonly PlaceIn[] }
  | { type: "body.progress"; task: string; progress: number }
  /** `from` is the index of the event that a stream wants next; a `get` has none. */
  | { type: "body.read"; task: string; topic: string; read: number; from?: number | undefined }
  /** `missed` is how many events had left the history when the stream was opened. */
  | { type: "body.stream"; task: string; topic: string; missed: number }
  /** Waits, as a read does, until a buffered topic has room. */
  | { type: "body.awaitRoom"; task: string; topic: string; read: number }
  | { type: "body.withdraw"; task: string; read: number };

/** The start and end of a body that is an actor, and so a child of its task. */
export type ActorBodyEvent =
  | { type: "body.spawn"; logic: AnyActorLogic; input: unknown }
  | { type: "xstate.done.actor.body"; output: unknown }
  | { type: "xstate.error.actor.body"; error: unknown };

export type TaskEvent = TaskOrder | BodyEvent | ActorBodyEvent;
