import { type AnyActorScope, createEmptyActor } from "xstate";

const ignore = (): void => {};

/**
 * An actor scope with which `machine.transition` runs without an actor. XState's own `transition`
 * function makes a new actor for each call and takes no clock, which the rules need. Only the
 * action of the given name is executed, and all other effects are dropped.
 */
export function createPureScope(now: () => number, executedAction: string): AnyActorScope {
  const actionExecutor: AnyActorScope["actionExecutor"] = ({ type, info, exec }) => {
    if (type === executedAction) exec?.(info, undefined);
  };
  const { system } = createEmptyActor();
  const scope = { self: { clock: { now } }, system, actionExecutor, defer: ignore, emit: ignore };
  return scope as unknown as AnyActorScope;
}
