import {
  type Actor,
  type AnyActorRef,
  type AnyStateMachine,
  createActor,
  type InputFrom,
} from "xstate";

/**
 * Makes a child that is not in its parent's `children`. `spawnChild` copies that whole map for each
 * child, which is quadratic in the size of a plan. The parent must stop such a child itself.
 */
export const createUnlistedChild = <Machine extends AnyStateMachine>(
  parent: AnyActorRef,
  machine: Machine,
  id: string,
  input: InputFrom<Machine>,
): Actor<Machine> =>
  createActor(machine as AnyStateMachine, { id, parent, input }) as Actor<Machine>;

/**
 * Works out a machine's first snapshot once, and gives each actor a copy with its own input in the
 * context. It holds only for a machine whose first state has no actions.
 */
export function cacheInitialSnapshot(machine: AnyStateMachine): void {
  const { getInitialSnapshot } = machine;
  let first: ReturnType<typeof getInitialSnapshot> | undefined;
  machine.getInitialSnapshot = (scope, input) => {
    first ??= getInitialSnapshot(scope, input);
    return { ...first, context: { ...first.context, ...input } };
  };
}

/**
 * An actor that is done tells its parent, and XState warns if that parent has stopped. So an orphan
 * stays active in its final state, and is then stopped as any child of a stopped actor is.
 */
export function keepOrphansActive(
  machine: AnyStateMachine,
  isOrphan: (actor: AnyActorRef) => boolean,
): void {
  const { transition } = machine;
  machine.transition = (snapshot, event, scope) => {
    const next = transition(snapshot, event, scope);
    const isSilenced = next.status === "done" && isOrphan(scope.self);
    return isSilenced ? { ...next, status: "active", output: undefined } : next;
  };
}
