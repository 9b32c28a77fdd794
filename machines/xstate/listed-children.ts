import type { AnyActorRef, AnyActorScope, AnyMachineSnapshot, AnyStateMachine } from "xstate";

/** The children that an actor made with `createUnlistedChild`. */
export interface ChildDirectory {
  ids(parent: AnyActorRef): string[];
  find(parent: AnyActorRef, id: string): AnyActorRef | undefined;
}

type Children = Record<string, AnyActorRef>;

const NO_CHILDREN: Children = Object.freeze({});

const observersOf = (actor: AnyActorRef): unknown => (actor as { observers?: unknown }).observers;

/**
 * A record that looks each child up when it is read, and so costs nothing until then.
 *
 * Before `@xstate/react` stops an actor, it replaces that actor's observers, and then resets each
 * child as if it had never started. The children here go on running, so from that replacement until
 * the next start the record is empty.
 */
function createChildrenView(parent: AnyActorRef, directory: ChildDirectory): Children {
  const observers = observersOf(parent);
  const isShown = (): boolean => observersOf(parent) === observers;
  const find = (id: string | symbol): AnyActorRef | undefined =>
    typeof id === "string" && isShown() ? directory.find(parent, id) : undefined;
  return new Proxy<Children>(
    {},
    {
      ownKeys: () => (isShown() ? directory.ids(parent) : []),
      has: (empty, id) => find(id) !== undefined || id in empty,
      get: (empty, id) => find(id) ?? Reflect.get(empty, id),
      getOwnPropertyDescriptor(_, id) {
        const value = find(id);
        return value && { value, enumerable: true, configurable: true };
      },
    },
  );
}

/**
 * Shows unlisted children in `snapshot.children`, where inspectors look for them. The record is the
 * same in all of an actor's snapshots, and always has the present children. A transition is given
 * an empty one, because XState would stop each child that it found, and copy the record for each.
 */
export function listChildren(machine: AnyStateMachine, directory: ChildDirectory): void {
  const { start, restoreSnapshot, transition } = machine;
  const withView = (snapshot: AnyMachineSnapshot, { self }: AnyActorScope): AnyMachineSnapshot =>
    Object.assign(snapshot, { children: createChildrenView(self, directory) });
  Object.assign(machine, {
    start(snapshot: AnyMachineSnapshot, scope?: AnyActorScope): void {
      Reflect.apply(start, machine, [scope ? withView(snapshot, scope) : snapshot, scope]);
    },
    // An actor that is restored as ended never starts.
    restoreSnapshot: (persisted: never, scope: AnyActorScope) =>
      withView(restoreSnapshot(persisted, scope), scope),
    transition(snapshot: AnyMachineSnapshot, event: never, scope: AnyActorScope) {
      const childless = { ...snapshot, children: NO_CHILDREN };
      const next = transition(childless, event, scope);
      if (next === childless) return snapshot;
      next.children = snapshot.children;
      return next;
    },
  });
}
