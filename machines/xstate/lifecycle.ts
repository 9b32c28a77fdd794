import type {
  AnyActorRef,
  AnyActorScope,
  AnyEventObject,
  AnyMachineSnapshot,
  AnyStateMachine,
} from "xstate";
import { parentOf } from "./actor-fields.js";
import { STOP_EVENT } from "./check-version.js";

/** What XState gives to its built-in actions alone. Those cost a pass of the interpreter each. */
export interface ActorControls {
  /** Calls back once the present transition is over. */
  defer(callback: () => void): void;
  /** Sends an event with this actor as its source, as inspectors show it. */
  sendTo(target: AnyActorRef, event: AnyEventObject): void;
  emit(event: AnyEventObject): void;
  stopChild(child: AnyActorRef): void;
}

function controlsOf({ self, system, defer, emit, stopChild }: AnyActorScope): ActorControls {
  type Relay = { _relay(source: AnyActorRef, target: AnyActorRef, event: AnyEventObject): void };
  const sendTo: ActorControls["sendTo"] = (target, event) =>
    (system as unknown as Relay)._relay(self, target, event);
  return { defer, sendTo, emit, stopChild };
}

/** What a chart's actions cannot know or decide about their actor. */
export interface Lifecycle<Snapshot, Event> {
  /** An actor has been made, and may never start. */
  onCreate(actor: AnyActorRef): void;
  /** The actor has started. `@xstate/react` stops an actor and then starts the same one again. */
  onStart(actor: AnyActorRef, controls: ActorControls): void;
  /** The actor was stopped, or has failed. XState runs no `exit` actions then. */
  onStop(actor: AnyActorRef, error?: unknown): void;
  /** Stands around each transition. `next` is the chart's own. */
  transition(
    actor: AnyActorRef,
    snapshot: Snapshot,
    event: Event,
    next: (snapshot: Snapshot, event: Event) => Snapshot,
  ): Snapshot;
  /** XState's own would copy the whole context, and overflow the stack on a circular value. */
  persist(snapshot: Snapshot, isHotReload: boolean): object;
  restore(actor: AnyActorRef, persisted: object): Snapshot;
  /** The first snapshot of an actor whose input says that it does not begin at the start. */
  resume(input: unknown): Snapshot | undefined;
  /** A first snapshot, made without an actor. */
  initial(input: unknown): Snapshot;
}

const restoreErrors = new WeakMap<AnyActorRef, unknown>();

/** Overwrites the methods by which an actor drives its machine, to call a `Lifecycle`. */
export function setLifecycle<Snapshot extends AnyMachineSnapshot, Event extends AnyEventObject>(
  machine: AnyStateMachine,
  lifecycle: Lifecycle<Snapshot, Event>,
): void {
  const { getInitialSnapshot, transition } = machine;
  Object.assign(machine, {
    // XState passes the scope to every logic's `start`, though a machine's does not declare it.
    start(_: Snapshot, scope?: AnyActorScope): void {
      if (!scope) return;
      const { self } = scope;
      lifecycle.onStart(self, controlsOf(scope));
      if (!restoreErrors.has(self)) return;
      lifecycle.onStop(self, restoreErrors.get(self));
      throw restoreErrors.get(self);
    },
    transition(snapshot: Snapshot, event: Event, scope: AnyActorScope): Snapshot {
      // XState caches every event type that a chart sees for good, and each child has one of these.
      if (event.type.startsWith("xstate.done.actor.")) return snapshot;
      const next = (from: Snapshot, on: Event): Snapshot => transition(from, on, scope) as Snapshot;
      if (event.type === STOP_EVENT) {
        lifecycle.onStop(scope.self);
        return next(snapshot, event);
      }
      try {
        return lifecycle.transition(scope.self, snapshot, event, next);
      } catch (error) {
        lifecycle.onStop(scope.self, error);
        throw error;
      }
    },
    getInitialSnapshot(scope: AnyActorScope, input: unknown): Snapshot {
      lifecycle.onCreate(scope.self);
      return lifecycle.resume(input) ?? (getInitialSnapshot(scope, input) as Snapshot);
    },
    // On Fast Refresh, `@xstate/react` persists with this option, and restores into the edited
    // machine.
    getPersistedSnapshot: (snapshot: Snapshot, options?: object): object =>
      lifecycle.persist(snapshot, "__unsafeAllowInlineActors" in (options ?? {})),
    restoreSnapshot(persisted: object, { self }: AnyActorScope): Snapshot {
      lifecycle.onCreate(self);
      try {
        return lifecycle.restore(self, persisted);
      } catch (error) {
        if (!parentOf(self)) throw error;
        // A parent starts only its active children, and would never learn of this one's error.
        restoreErrors.set(self, error);
        return lifecycle.initial(undefined);
      }
    },
  });
}

/**
 * Patches a machine and all that `provide` makes of it, since that builds a new one from the
 * config.
 */
export function patchWithCopies<Machine extends AnyStateMachine>(
  machine: Machine,
  patch: (machine: Machine) => void,
): Machine {
  const { provide } = machine;
  patch(machine);
  machine.provide = (given) => patchWithCopies(provide.call(machine, given) as Machine, patch);
  return machine;
}

/**
 * Does what `provide` does to a machine that nobody else has, without building its states again.
 */
export function provideInPlace(machine: AnyStateMachine, actions: object): void {
  const { implementations } = machine;
  machine.implementations = {
    ...implementations,
    actions: { ...implementations.actions, ...actions },
  };
}
