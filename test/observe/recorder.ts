import { createInspector } from "@statelyai/inspect";
import { inspectorOptions } from "planchart/observe";

/** The real inspector, with an adapter that keeps what it is sent. */
export function createRecorder(options = {}) {
  const events = [];
  const { inspect } = createInspector(
    { send: (event) => events.push(event) },
    { ...inspectorOptions, ...options },
  );
  /** The inspector defers each event by a timer of no length, and timers keep their order. */
  const delivered = () => new Promise((resolve) => setTimeout(() => resolve(read(events)), 0));
  return { inspect, delivered };
}

/** What a receiver can make of the events. */
export function read(events) {
  const actors = events.filter(({ type }) => type === "@xstate.actor");
  const names = new Map(actors.map(({ sessionId, name }) => [sessionId, name]));
  const ofType = (wanted) => events.filter(({ type }) => type === wanted);
  const snapshots = (name) =>
    ofType("@xstate.snapshot")
      .filter(({ sessionId }) => names.get(sessionId) === name)
      .map(({ snapshot }) => snapshot);
  return {
    events,
    snapshots,
    tree: actors.map(({ name, parentId }) => [names.get(parentId), name]),
    chart: (name) => JSON.parse(actors.find((actor) => actor.name === name).definition),
    last: (name) => snapshots(name).at(-1),
    messages: ofType("@xstate.event").map(({ sourceId, sessionId, event }) => ({
      from: names.get(sourceId),
      to: names.get(sessionId),
      ...event,
    })),
  };
}

/** A chart as the inspector writes it when it cuts nothing off. */
export const whole = ({ config }) =>
  JSON.parse(
    JSON.stringify(config, (_, it) => (typeof it === "function" ? { type: it.name } : it)),
  );

export const manyTasks = (count) =>
  Object.fromEntries(Array.from({ length: count }, (_, at) => [`t${at}`, () => at]));
