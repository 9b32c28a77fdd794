import {
  actorNameOf,
  type Fields,
  originalEvents,
  summariseEvent,
  summariseSnapshot,
} from "./inspection-summaries.js";

/** The options of `@statelyai/inspect` and `@statelyai/sdk` that planchart sets. */
export interface InspectorOptions {
  /** Makes an inspection event into JSON data of bounded size, with readable errors. */
  readonly serialize: <Event extends { type: string }>(event: Event) => Event;
  /** How many events wait for the connection: 300,000, where the inspector's default is 200. */
  readonly maxDeferredEvents: number;
  /** How deep charts and snapshots go: 20, where the inspector's default is 10. */
  readonly serializationDepthLimit: number;
  /** For `@statelyai/sdk`: makes a snapshot into JSON data of bounded size, with its context. */
  readonly serializeSnapshot?: (snapshot: unknown) => unknown;
}

/** The browser and WebSocket inspectors pass an event through `serialize` more than once. */
const serialized = new WeakSet<object>();

let latestDefinition: string | undefined;

/** The inspector writes out the chart for each task. Waiting events share one copy of that text. */
function shareDefinition(definition: string): string {
  if (definition !== latestDefinition) latestDefinition = definition;
  return latestDefinition;
}

interface InspectedFields {
  event?: Fields;
  snapshot?: unknown;
  name?: string;
  definition?: string;
}

function serialize<Event extends { type: string }>(given: Event): Event {
  if (serialized.has(given)) return given;
  const { event: sent, snapshot, name, definition } = given as InspectedFields;
  const event = sent && (originalEvents.get(sent) ?? sent);
  const shown = {
    ...given,
    ...(event && { event: summariseEvent(event) }),
    ...(snapshot !== undefined && { snapshot: summariseSnapshot(snapshot, event) }),
    ...(name !== undefined && { name: actorNameOf(name, snapshot) }),
    ...(definition !== undefined && { definition: shareDefinition(definition) }),
  };
  serialized.add(shown);
  return shown;
}

/**
 * Options for any inspector of `@statelyai/inspect` or `@statelyai/sdk`. Spread them to add your own.
 *
 * @example
 * const inspector = createBrowserInspector(inspectorOptions);
 * plan.start({ inspect: inspector.inspect });
 */
export const inspectorOptions: Required<InspectorOptions> = {
  serialize,
  maxDeferredEvents: 300_000,
  serializationDepthLimit: 20,
  serializeSnapshot: (snapshot) => summariseSnapshot(snapshot),
};
