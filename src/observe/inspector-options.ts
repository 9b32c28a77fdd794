import {
  actorNameOf,
  type Fields,
  summariseEvent,
  summariseSnapshot,
} from "./inspection-summaries.js";

/** The options of `@statelyai/inspect` that planchart sets. */
export interface InspectorOptions {
  /** Makes an inspection event into JSON data of bounded size, with readable errors. */
  readonly serialize: <Event extends { type: string }>(event: Event) => Event;
  /** How many events wait for the connection: 50,000, where the inspector's default is 200. */
  readonly maxDeferredEvents: number;
  /** How deep charts and snapshots go: 20, where the inspector's default is 10. */
  readonly serializationDepthLimit: number;
}

/** The browser and WebSocket inspectors pass an event through `serialize` more than once. */
const serialized = new WeakSet<object>();

function serialize<Event extends { type: string }>(given: Event): Event {
  if (serialized.has(given)) return given;
  const { event, snapshot, name } = given as { event?: Fields; snapshot?: unknown; name?: string };
  const shown = {
    ...given,
    ...(event && { event: summariseEvent(event) }),
    ...(snapshot !== undefined && { snapshot: summariseSnapshot(snapshot, event) }),
    ...(name !== undefined && { name: actorNameOf(name, snapshot) }),
  };
  serialized.add(shown);
  return shown;
}

/**
 * Options for any inspector of `@statelyai/inspect`. Spread them to add your own.
 *
 * @example
 * const inspector = createBrowserInspector(inspectorOptions);
 * plan.start({ inspect: inspector.inspect });
 */
export const inspectorOptions: InspectorOptions = {
  serialize,
  maxDeferredEvents: 50_000,
  serializationDepthLimit: 20,
};
