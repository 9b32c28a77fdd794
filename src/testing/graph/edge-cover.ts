import type { Edge, GraphNode } from "./graph-node.js";

/** The edges that lead to each node, by the node's index. */
function incomingEdges<Event>(nodes: readonly GraphNode<Event>[]): Edge<Event>[][] {
  const incoming: Edge<Event>[][] = nodes.map(() => []);
  for (const { edges } of nodes) for (const edge of edges) incoming[edge.to.index]?.push(edge);
  return incoming;
}

/**
 * For each node from which the allowed edges lead to an end, the first edge of a shortest path
 * there. An end is a node with no edges: the run has ended, or was explored no further.
 */
export function firstEdgesToEnd<Event>(
  nodes: readonly GraphNode<Event>[],
  isAllowed: (event: Event) => boolean = () => true,
): Map<GraphNode<Event>, Edge<Event> | undefined> {
  const incoming = incomingEdges(nodes);
  const firstEdges = new Map<GraphNode<Event>, Edge<Event> | undefined>();
  for (const node of nodes) if (node.edges.length === 0) firstEdges.set(node, undefined);
  for (const node of firstEdges.keys()) {
    for (const edge of incoming[node.index] ?? [])
      if (!firstEdges.has(edge.from) && isAllowed(edge.event)) firstEdges.set(edge.from, edge);
  }
  return firstEdges;
}

/**
 * Paths from the start to an end that together take every edge. Each grows from an edge that none
 * has taken, in both directions, along other such edges wherever it can.
 */
export function coverEdges<Event>(nodes: readonly GraphNode<Event>[]): Edge<Event>[][] {
  type Path = Edge<Event>[];
  type Found = Edge<Event> | undefined;
  const incoming = incomingEdges(nodes);
  const toEnd = firstEdgesToEnd(nodes);
  const taken = new Set<Edge<Event>>();
  const take = (edges: Path = [], fallback?: Edge<Event>): Found => {
    const edge = edges.find((it) => !taken.has(it)) ?? fallback;
    if (edge) taken.add(edge);
    return edge;
  };

  const paths: Path[] = [];
  for (const node of nodes) {
    for (let seed = take(node.edges); seed; seed = take(node.edges)) {
      const path: Path = [];
      for (let edge: Found = seed; edge; edge = take(incoming[edge.from.index], edge.from.via)) {
        path.unshift(edge);
        if (!edge.from.via) break;
      }
      for (let at: GraphNode<Event> | undefined = seed.to; at; ) {
        const edge = take(at.edges, toEnd.get(at));
        if (edge) path.push(edge);
        at = edge?.to;
      }
      paths.push(path);
    }
  }
  return paths.length > 0 ? paths : [[]];
}
