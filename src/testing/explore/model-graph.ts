import type { PlanError } from "../../index.js";
import type { Edge } from "../graph/graph-node.js";
import { buildGraph, type StateGraph } from "../graph/state-graph.js";
import type { Model, ModelState } from "../model/model.js";
import type { ModelEvent } from "../model/model-event.js";
import { type ModelOptions, possibleEvents } from "../model/possible-events.js";
import { createStateKey } from "../model/state-key.js";

export type ModelEdge = Edge<ModelEvent>;

export interface ModelGraph extends StateGraph<ModelState, ModelEvent> {
  /** The edges that cause deadlocks, nearest to the start first. */
  readonly deadlocks: ReadonlyMap<ModelEdge, readonly PlanError[]>;
}

/** The graph of a model's states. If it has a deadlock, it is built again with the order of reads. */
export function buildModelGraph(model: Model, options: ModelOptions, limit: number): ModelGraph {
  // Equal events are one object, since there is one on every edge.
  const events = new Map<string, ModelEvent>();
  function shared(event: ModelEvent): ModelEvent {
    const key = JSON.stringify(event);
    if (!events.has(key)) events.set(key, event);
    return events.get(key) as ModelEvent;
  }

  function build(withReadOrder: boolean): ModelGraph {
    const deadlocks = new Map<ModelEdge, readonly PlanError[]>();
    const graph = buildGraph<ModelState, ModelEvent>(
      {
        initial: model.initial,
        eventsIn: (state) => possibleEvents(state, options).map(shared),
        next: (state, event) => model.next(state, event),
        keyOf: createStateKey(withReadOrder),
      },
      limit,
      (edge, state) => {
        if (state.deadlocks.length > 0) deadlocks.set(edge, state.deadlocks);
      },
    );
    return { ...graph, deadlocks };
  }

  const graph = build(false);
  return graph.deadlocks.size > 0 ? build(true) : graph;
}
