import type { AnyActor, AnyActorLogic, AnyActorRef } from "xstate";

// Fields that every actor has, but that `ActorRef` does not declare.

/** An actor inherits its system's clock, and actions are given no other way to read it. */
export const clockOf = (actor: AnyActorRef): AnyActor["clock"] => (actor as AnyActor).clock;

export const parentOf = (actor: AnyActorRef): AnyActorRef | undefined =>
  (actor as AnyActor).options?.parent;

/** A user may pass anything for an actor, so this reads nothing that need not be there. */
export const logicOf = (actor: unknown): AnyActorLogic | undefined =>
  (actor as AnyActor | undefined)?.logic;
