import type { AnyActorRef, InspectionEvent, Observer } from "xstate";
import type { Subscription } from "../index.js";
import { callSafely, hasMethods, parentOf } from "../internal.js";
import { isRun, throwInvalidArgument } from "./checks.js";
import { withCalls } from "./inspected-calls.js";
import { originalEvents, settlingEventOf, summariseEvent } from "./inspection-summaries.js";
import { summarise } from "./summarise.js";

type Inspect = Observer<InspectionEvent> | ((event: InspectionEvent) => void);

/** `@statelyai/sdk` turns events and actions into JSON as they are, and has no option for either. */
function withSummaries(given: InspectionEvent): InspectionEvent {
  if (given.type === "@xstate.action") {
    return { ...given, action: { ...given.action, params: summarise(given.action.params) } };
  }
  if (!("event" in given)) return given;
  const event = { ...summariseEvent(given.event), type: given.event.type };
  originalEvents.set(event, given.event);
  if (given.type !== "@xstate.snapshot") return { ...given, event };
  return { ...given, event, snapshot: withCalls(given.actorRef, given.snapshot) };
}

function rootOf(actor: AnyActorRef): AnyActorRef {
  const parent = parentOf(actor);
  return parent ? rootOf(parent) : actor;
}

/** What an inspector would have to be told to know an actor and its descendants as they are. */
function* describeActors(actorRef: AnyActorRef, rootId: string): Generator<InspectionEvent> {
  const snapshot = actorRef.getSnapshot();
  const event = settlingEventOf(snapshot) ?? { type: "xstate.init" };
  yield { type: "@xstate.actor", actorRef, rootId };
  yield { type: "@xstate.snapshot", actorRef, rootId, snapshot, event };
  for (const child of Object.values<AnyActorRef | undefined>(snapshot.children ?? {})) {
    if (child) yield* describeActors(child, rootId);
  }
}

/**
 * Shows a run in an inspector, at any time in the run's life or after it. The inspector is told of
 * every actor in the run's system as it is, and then of all that happens until `unsubscribe`.
 *
 * @example
 * attachInspector(run, createBrowserInspector(inspectorOptions).inspect);
 */
export function attachInspector(
  source: { readonly actor: AnyActorRef } | AnyActorRef,
  inspect: Inspect,
): Subscription {
  const actor = (isRun(source) && "actor" in source ? source.actor : source) as AnyActorRef;
  if (!hasMethods(actor?.system, "inspect")) {
    throwInvalidArgument("attachInspector", "a run or an actor", source);
  }
  if (typeof inspect !== "function" && !hasMethods(inspect, "next")) {
    throwInvalidArgument("attachInspector", "an inspector's `inspect`", inspect);
  }
  const deliver = (event: InspectionEvent): unknown =>
    typeof inspect === "function"
      ? inspect(withSummaries(event))
      : inspect.next?.(withSummaries(event));
  const root = rootOf(actor);
  for (const event of describeActors(root, root.sessionId)) callSafely(deliver, event);
  return actor.system.inspect((event: InspectionEvent) => callSafely(deliver, event));
}
