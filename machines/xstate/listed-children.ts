import type { AnyActorRef, AnyActorScope, AnyMachineSnapshot, AnyStateMachine } from "xstate";

/** The children that an actor made with `createUnlistedChild`. */
export interface ChildDirectory {
  ids(parent: AnyActorRef): string[];
  find(parent: AnyActorRef, id: string): AnyActorRef | undefined;
}

type Children = Record<string, AnyActorRef>;

const NO_CHILDREN: Children = Object.freeze({});

/** The children in each view that XState made itself, for an action that a user provided. */
const spawnedIn = new WeakMap<Children, Children>();

const observersOf = (actor: AnyActorRef): unknown => (actor as { observers?: unknown }).observers;

/**
 * A record that looks each child up when it is read, and so costs nothing until then.
 *
 * Before `@xstate/react` stops an actor, it replaces that actor's observers, and then resets each
 * child as if it had never started. The children here go on running, so from that replacement until
 * the next start the record is empty.
 */
function createChildrenView(
  parent: AnyActorRef,
  directory: ChildDirectory,
  spawned: Children,
): Children {
  const observers = observersOf(parent);
  const isShown = (): boolean => observersOf(parent) === observers;
  const find = (id: string | symbol): AnyActorRef | undefined =>
    typeof id === "string" && isShown() ? directory.find(parent, id) : undefined;
  const view = new Proxy<Children>(
    { ...spawned },
    {
      ownKeys: (own) => [
        ...new Set([...(isShown() ? directory.ids(parent) : []), ...Object.keys(own)]),
      ],
      has: (own, id) => find(id) !== undefined || id in own,
      get: (own, id) => find(id) ?? Reflect.get(own, id),
      getOwnPropertyDescriptor(own, id) {
        const value = find(id);
        return value
          ? { value, enumerable: true, configurable: true }
          : Reflect.getOwnPropertyDescriptor(own, id);
      },
    },
  );
  spawnedIn.set(view, spawned);
  return view;
}

/**
 * Shows unlisted children in `snapshot.children`, where inspectors look for them. The record is the
 * same in all of an actor's snapshots, and always has the present children. A transition is given
 * only those that XState spawned, because it would stop each child that it found, and copy the
 * record for each.
 */
export function listChildren(machine: AnyStateMachine, directory: ChildDirectory): void {
  const { start, restoreSnapshot, transition } = machine;
  const spawnedOf = ({ children }: AnyMachineSnapshot): Children =>
    spawnedIn.get(children) ?? NO_CHILDREN;
  const withView = (
    snapshot: AnyMachineSnapshot,
    { self }: AnyActorScope,
    spawned = spawnedOf(snapshot),
  ): AnyMachineSnapshot =>
    Object.assign(snapshot, { children: createChildrenView(self, directory, spawned) });
  Object.assign(machine, {
    start(snapshot: AnyMachineSnapshot, scope?: AnyActorScope): void {
      Reflect.apply(start, machine, [scope ? withView(snapshot, scope) : snapshot, scope]);
    },
    // An actor that is restored as ended never starts.
    restoreSnapshot: (persisted: never, scope: AnyActorScope) =>
      withView(restoreSnapshot(persisted, scope), scope),
    transition(snapshot: AnyMachineSnapshot, event: never, scope: AnyActorScope) {
      const given = { ...snapshot, children: spawnedOf(snapshot) };
      const next = transition(given, event, scope);
      if (next === given) return snapshot;
      const hasOthers =
        next.children !== given.children &&
        Object.keys({ ...next.children, ...given.children }).length > 0;
      if (hasOthers) return withView(next, scope, next.children);
      next.children = snapshot.children;
      return next;
    },
  });
}
