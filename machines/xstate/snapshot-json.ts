import type { AnyMachineSnapshot, AnyStateMachine } from "xstate";

/**
 * Replaces the `toJSON` of the snapshots that a machine makes. An inspector turns
 * every snapshot into JSON before any of its options applies, so this is the only place to keep
 * that cheap.
 */
export function setSnapshotJson(
  machine: AnyStateMachine,
  toJSON: (this: AnyMachineSnapshot) => object,
  applies: (snapshot: AnyMachineSnapshot) => boolean = () => true,
): void {
  const { transition, getInitialSnapshot, restoreSnapshot } = machine;
  const withJson = <Snapshot extends AnyMachineSnapshot>(snapshot: Snapshot): Snapshot =>
    applies(snapshot) ? Object.assign(snapshot, { toJSON }) : snapshot;
  machine.transition = (snapshot, event, scope) => withJson(transition(snapshot, event, scope));
  machine.getInitialSnapshot = (scope, input) => withJson(getInitialSnapshot(scope, input));
  machine.restoreSnapshot = (persisted, scope) => withJson(restoreSnapshot(persisted, scope));
}
