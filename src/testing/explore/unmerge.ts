import type { PlanError } from "../../index.js";
import { buildGraph, statesOf } from "../graph/state-graph.js";
import type { Model } from "../model/model.js";
import type { ModelEvent } from "../model/model-event.js";
import { FieldValues } from "./field-values.js";
import type { ModelEdge, ModelGraph } from "./model-graph.js";
import { firstVisit, keyOfVisit, type Visit, visitsOf } from "./visits.js";

/**
 * The graph in which the merged fields keep states apart, if it has at most `limit` states. The
 * walk follows the edges of the merged graph, and so takes no transition of the plan's machine.
 */
export function unmerge(model: Model, merged: ModelGraph, limit: number): ModelGraph | undefined {
  const fields = new FieldValues(
    new Set([...merged.changes.values()].flatMap((changes) => [...changes.keys()])),
  );
  // To count the states costs far less than to build their graph.
  let count = 0;
  for (const _ of visitsOf(merged, fields)) if (++count > limit) return undefined;
  const deadlocks = new Map<ModelEdge, readonly PlanError[]>();
  const { nodes, complete } = buildGraph<Visit, ModelEvent>(
    {
      initial: firstVisit(merged, fields),
      eventsIn: ({ node }) => node.edges.map(({ event }) => event),
      next({ node, values }, event) {
        const via = node.edges.find((edge) => edge.event === event) as ModelEdge;
        return { node: via.to, values: fields.change(values, merged.changes.get(via)), via };
      },
      keyOf: keyOfVisit,
    },
    limit,
    (edge, { via }) => {
      const errors = via && merged.deadlocks.get(via);
      if (errors) deadlocks.set(edge, errors);
    },
  );
  const states: ModelGraph["states"] = () =>
    statesOf(nodes, model.initial, (state, event) => model.next(state, event));
  return { nodes, complete, states, deadlocks, changes: new Map() };
}
