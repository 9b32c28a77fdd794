import type { AnyMachineSnapshot, AnyStateMachine } from "xstate";

/**
 * Replaces the `toJSON` of the snapshots that a machine's transitions make. An inspector turns
 * every snapshot into JSON before any of its options applies, so this is the only place to keep
 * that cheap.
 */
export function setSnapshotJson(
  machine: AnyStateMachine,
  toJSON: (this: AnyMachineSnapshot) => object,
  applies: (snapshot: AnyMachineSnapshot) => boolean = () => true,
): void {
  const { transition } = machine;
  machine.transition = (snapshot, event, scope) => {
    const next = transition(snapshot, event, scope);
    return applies(next) ? Object.assign(next, { toJSON }) : next;
  };
}
