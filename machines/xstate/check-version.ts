import { type AnyActorLogic, createActor } from "xstate";

export const STOP_EVENT = "xstate.stop";

const unsupportedXState = (difference: string): Error =>
  new Error(
    `planchart needs XState 5, from version 5.20 on. The installed version ${difference}, so install xstate@5.`,
  );

let isChecked = false;

/** Starts and stops one actor, to refuse an XState under which runs would hang or abort nothing. */
export function checkXState(): void {
  if (isChecked) return;
  const seen: { hasScope?: boolean; event?: string } = {};
  const snapshot = { status: "active" };
  const logic: AnyActorLogic = {
    getInitialSnapshot: () => snapshot,
    getPersistedSnapshot: (given) => given,
    start(_, scope) {
      seen.hasScope = !!scope?.self;
    },
    transition(given, event) {
      seen.event = event.type;
      return given;
    },
  };
  createActor(logic).start().stop();
  if (!seen.hasScope) throw unsupportedXState("passes no scope to an actor logic's `start`");
  if (seen.event !== STOP_EVENT) throw unsupportedXState(`does not stop with "${STOP_EVENT}"`);
  isChecked = true;
}
