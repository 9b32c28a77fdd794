import type { FieldValues } from "./field-values.js";
import type { ModelEdge, ModelGraph, ModelNode } from "./model-graph.js";

/** A merged state, with the values of some of its merged fields. */
export interface Visit {
  readonly node: ModelNode;
  readonly values: string;
  readonly via?: ModelEdge;
  readonly before?: Visit;
}

export const firstVisit = ({ nodes }: ModelGraph, fields: FieldValues): Visit => ({
  node: nodes[0] as ModelNode,
  values: fields.initial,
});

export const keyOfVisit = ({ node, values }: Visit): string => values + node.index;

/** Each state of a merged graph that these fields tell apart, nearest to the start first. */
export function* visitsOf(graph: ModelGraph, fields: FieldValues): Generator<Visit> {
  const first = firstVisit(graph, fields);
  const visits = new Map([[keyOfVisit(first), first]]);
  for (const before of visits.values()) {
    yield before;
    for (const via of before.node.edges) {
      const values = fields.change(before.values, graph.changes.get(via));
      const visit = { node: via.to, values, via, before };
      const key = keyOfVisit(visit);
      if (!visits.has(key)) visits.set(key, visit);
    }
  }
}

export function pathTo(visit: Visit): ModelEdge[] {
  const edges: ModelEdge[] = [];
  for (let at: Visit | undefined = visit; at?.via; at = at.before) edges.push(at.via);
  return edges.reverse();
}
