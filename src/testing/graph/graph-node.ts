/** A state of the graph. It does not hold that state, which would take ten times the memory. */
export interface GraphNode<Event> {
  readonly index: number;
  /** How many edges a shortest path to it has, and the last of them. The first node has none. */
  readonly depth: number;
  readonly via: Edge<Event> | undefined;
  readonly edges: Edge<Event>[];
}

export interface Edge<Event> {
  readonly from: GraphNode<Event>;
  readonly event: Event;
  to: GraphNode<Event>;
}

export function shortestPathTo<Event>(node: GraphNode<Event>): Edge<Event>[] {
  const edges: Edge<Event>[] = [];
  for (let edge = node.via; edge; edge = edge.from.via) edges.push(edge);
  return edges.reverse();
}
