import type { PlanError } from "../../index.js";
import type { Edge, GraphNode } from "../graph/graph-node.js";
import { buildGraph, type StateGraph } from "../graph/state-graph.js";
import { type FieldChanges, fieldChangesOf, hasMergedFields } from "../model/merged-fields.js";
import type { Model } from "../model/model.js";
import type { ModelEvent } from "../model/model-event.js";
import type { ModelState } from "../model/model-state.js";
import { type ModelOptions, possibleEvents } from "../model/possible-events.js";
import { createStateKey } from "../model/state-key.js";

export type ModelEdge = Edge<ModelEvent>;
export type ModelNode = GraphNode<ModelEvent>;

export interface ModelGraph extends StateGraph<ModelState, ModelEvent> {
  /** The edges that cause deadlocks, nearest to the start first. */
  readonly deadlocks: ReadonlyMap<ModelEdge, readonly PlanError[]>;
  /** What edges do to the merged fields. It is empty if no states are merged. */
  readonly changes: ReadonlyMap<ModelEdge, FieldChanges>;
}

/** The graph of a model's merged states. If it has a deadlock, it is built again with the order of reads. */
export function buildModelGraph(model: Model, options: ModelOptions, limit: number): ModelGraph {
  const merges = model.initial.snapshot.context.ledger.constants.declared.some(hasMergedFields);
  // Equal events are one object, since there is one on every edge.
  const events = new Map<string, ModelEvent>();
  function shared(event: ModelEvent): ModelEvent {
    const key = JSON.stringify(event);
    if (!events.has(key)) events.set(key, event);
    return events.get(key) as ModelEvent;
  }

  function build(withReadOrder: boolean): ModelGraph {
    const deadlocks = new Map<ModelEdge, readonly PlanError[]>();
    const changes = new Map<ModelEdge, FieldChanges>();
    const graph = buildGraph<ModelState, ModelEvent>(
      {
        initial: model.initial,
        eventsIn: (state) => possibleEvents(state, options).map(shared),
        next: (state, event) => model.next(state, event),
        keyOf: createStateKey(withReadOrder, merges),
      },
      limit,
      (edge, state, before) => {
        if (state.deadlocks.length > 0) deadlocks.set(edge, state.deadlocks);
        if (!merges) return;
        const changed = fieldChangesOf(
          before.snapshot.context.ledger,
          state.snapshot.context.ledger,
        );
        if (changed.size > 0) changes.set(edge, changed);
      },
    );
    return { ...graph, deadlocks, changes };
  }

  const graph = build(false);
  return graph.deadlocks.size > 0 ? build(true) : graph;
}
