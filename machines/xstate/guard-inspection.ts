import { type AnyActorRef, type InspectionEvent, toObserver } from "xstate";

type Call = (observer: (event: InspectionEvent) => unknown, event: InspectionEvent) => void;

/**
 * Has `call` deliver to each inspection observer that joins an actor's system from here on. XState
 * calls them in the middle of a transition, where a throw would end the actor or lose its event.
 */
export function guardInspection({ system }: AnyActorRef, call: Call): void {
  const { inspect } = system;
  system.inspect = (given: Parameters<typeof inspect>[0]) => {
    const observer = toObserver<InspectionEvent>(given);
    const next = (event: InspectionEvent): unknown => observer.next?.(event);
    return inspect((event: InspectionEvent) => call(next, event));
  };
}
